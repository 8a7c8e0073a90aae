import numpy as np
import pytest

from spcmfh_app.library.feature_blobs import compact_blob, exact_blob, from_blob


@pytest.mark.parametrize("outlier", [0, 15])
@pytest.mark.parametrize("scale", [1e-3, 1, 1000])
def test_a_compact_row_is_half_the_size_and_close(outlier, scale):
    row = np.random.default_rng(0).normal(size=512)
    row[0] = -outlier
    row = (scale * row).astype(np.float16)
    blob = compact_blob(row)
    restored = from_blob(blob)
    assert (len(blob), restored.dtype) == (516, np.float16)
    assert np.linalg.norm(restored.astype(float) - row) < 0.02 * np.linalg.norm(row.astype(float))
    assert compact_blob(restored) == blob


def test_zeros_and_rows_of_the_first_format_come_back_as_they_were():
    assert from_blob(compact_blob(np.zeros(8))).tolist() == [0] * 8
    row = np.array([-65504, 0.1, -0.0], np.float16)
    assert from_blob(row.astype("<f2").tobytes()).tobytes() == exact_blob(row)
