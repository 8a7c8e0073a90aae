import os
import subprocess
import sys
import textwrap

SEARCH = """
    import sys
    import numpy as np
    from spcmfh_app.hashing import index as module

    def search(n_bytes):
        codes = np.random.default_rng(0).integers(0, 256, (3000, n_bytes), np.uint8)
        expected = np.bitwise_count(codes ^ codes[5]).sum(axis=1)
        index = module.HammingIndex(codes)
        assert (index.distances(codes[5]) == expected).all()
        assert (index.search(codes[5:6], 20)[1] == np.argsort(expected, kind="stable")[:20]).all()
        return index, codes
"""
COMPILED_SEARCH = """
    module._SMALL_SCAN = 0
    search(8), search(33)
    assert "sklearn" not in sys.modules
    from spcmfh_app.hashing.hamming_kernel import collect_nearest, fill_distances

    stats = [kernel.dispatcher.stats for kernel in (collect_nearest, fill_distances)]
    print(*{"cached" if each.cache_hits else "compiled" if each.cache_path else "uncached" for each in stats})
"""


def run_python(script, **environment):
    command = [sys.executable, "-c", textwrap.dedent(SEARCH + script)]
    finished = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()


def test_numba_loads_only_once_it_pays():
    script = """
    index, codes = search(128)
    print("numba" in sys.modules)
    for row in range(100):
        index.search(codes[row : row + 1], 5)
    print("numba" in sys.modules)
    """
    assert run_python(script).split() == ["False", "True"]


def test_runs_on_a_baseline_processor_and_mends_a_damaged_cache(tmp_path):
    environment = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert run_python(COMPILED_SEARCH, **environment) == "compiled"
    next(tmp_path.rglob("*collect_nearest*.nbi")).write_bytes(b"")
    machine_code = next(tmp_path.rglob("*fill_distances*.nbc"))
    machine_code.write_bytes(machine_code.read_bytes()[:500])
    assert [run_python(COMPILED_SEARCH, **environment) for _ in range(2)] == ["compiled", "cached"]


def test_runs_where_no_cache_can_be_written():
    no_place = """
    import tempfile

    def refuse(*_, **__):
        raise PermissionError

    tempfile.TemporaryFile = refuse  # with which Numba tries each folder
    """
    assert run_python(no_place + COMPILED_SEARCH) == "uncached"
