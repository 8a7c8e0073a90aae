"""What a survey finds."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class FoundPicture:
    path: str
    size: int
    mtime_ns: int
    sidecars: tuple[str, ...] = ()
    sidecar_stamp: str = ""  # changes when a sidecar appears, goes or changes, and with `encoding`
    ctime_ns: int = 0  # shows an edit by a program that keeps the file's date
    encoding: str | None = None  # the user's choice for text that is not Unicode
    raw: str | None = None  # the RAW file of the same shot


@dataclass(frozen=True, slots=True)
class FoundText:
    path: str
    size: int
    mtime_ns: int
    ctime_ns: int = 0
    encoding: str | None = None


@dataclass(frozen=True, slots=True)
class Skipped:
    path: str
    reason: str


@dataclass(frozen=True)
class TableChoice:
    """How to read a table. What is left unset is detected; `picture_column=""` says that there is none."""

    picture_column: str | None = None
    caption_columns: tuple[str, ...] = ()
    encoding: str | None = None

    def __post_init__(self) -> None:
        # JSON gives the columns back as a list.
        object.__setattr__(self, "caption_columns", tuple(self.caption_columns))


@dataclass(frozen=True, slots=True)
class UnmatchedRow:
    line: int  # in a JSON document, the number of the record
    name: str
    reason: str
    captions: tuple[str, ...] = ()


@dataclass
class CaptionTable:
    path: str
    format: str
    columns: list[str] = field(default_factory=list)  # empty where there is nothing to choose
    choice: TableChoice | None = None
    doubt: str | None = None  # if set, the fields below are a best guess, fit for a preview only
    encoding: str = "utf-8"
    captions: dict[str, list[str]] = field(default_factory=dict)  # by picture path
    labels: dict[str, str] = field(default_factory=dict)
    texts: list[str] = field(default_factory=list)
    unmatched: list[UnmatchedRow] = field(default_factory=list)


@dataclass
class Survey:
    pictures: list[FoundPicture] = field(default_factory=list)
    texts: list[FoundText] = field(default_factory=list)
    tables: list[CaptionTable] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # What may still hold all that it held, but could not be listed or read. Each is in `skipped` too.
    unreachable: list[Skipped] = field(default_factory=list)
    excluded: list[str] = field(default_factory=list)  # files and folders that are left out on purpose
