"""How much the readers accept. Each limit lies above what people bring, and bounds the memory used."""

MEGABYTE = 2**20

MAX_PICTURE_BYTES = 1024 * MEGABYTE
MAX_PICTURE_PIXELS = 250_000_000
# A baseline JPEG can be decoded straight to an eighth of its size, so it may be larger.
MAX_JPEG_PIXELS = 1_000_000_000
MAX_PICTURE_SIDE = 200_000
MAX_PICTURE_BLOCKS = 1_000_000  # the segments, chunks or boxes of one file
MAX_METADATA_BYTES = 32 * MEGABYTE  # of one picture, unpacked; what lies beyond is passed over

MAX_CAPTION_CHARS = 100_000  # a long article
MAX_TEXT_BYTES = 8 * MEGABYTE  # a sidecar or a text item
MAX_XMP_ELEMENTS = 100_000
MAX_NESTING = 12  # the levels of JSON in which captions are sought

MAX_TABLE_BYTES = 512 * MEGABYTE  # unpacked, for a workbook
MAX_JSON_BYTES = 256 * MEGABYTE  # lower, as a JSON document is parsed whole
MAX_JSON_VALUES = 25_000_000  # each takes some 70 bytes once parsed, however short it is in the file
MAX_TABLE_ROWS = 5_000_000
MAX_TABLE_COLUMNS = 1_000
MAX_TABLE_CELLS = 50_000_000
