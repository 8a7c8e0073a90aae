"""Rebuilds dinov2-small.npz, which spares "Try the sample" a minute of reading its pictures."""

import numpy as np

from spcmfh_app.encoders import registry
from spcmfh_app.encoders.base import map_on_all_cores
from spcmfh_app.library.feature_blobs import compact_blob
from spcmfh_app.locations import bundled
from spcmfh_app.sources.pictures import load_picture
from spcmfh_app.workflows.mirror.contents import digest_of


def main() -> None:
    folder, encoder = bundled("sample_data"), registry.picture_encoder("dinov2-small")
    files = [path.read_bytes() for path in sorted(folder.glob("images/*/*.webp"))]
    rows = map_on_all_cores(lambda data: encoder.encode(load_picture(data, encoder.min_side)), files)
    np.savez(
        folder / f"{encoder.name}.npz",
        digests=[np.frombuffer(digest_of(data), np.uint8) for data in files],
        blobs=[np.frombuffer(compact_blob(row), np.uint8) for row in rows],
    )


if __name__ == "__main__":
    main()
