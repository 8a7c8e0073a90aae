import subprocess
import sys

SLOW_TO_IMPORT = {"numba", "scipy", "sklearn", "PIL", "huggingface_hub", "joblib", "tqdm", "onnx", "PySide6"}


def test_a_search_by_words_imports_nothing_slow(cli, photos, tmp_path):
    assert cli("add", tmp_path / "c", photos.folder).status == 0
    assert cli("train", tmp_path / "c", "--preset", "paper", "--bits", 16).status == 0
    script = "import sys; from spcmfh_app.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "search", tmp_path / "c", "--text", "fruit"]
    *hits, modules = subprocess.check_output(command, encoding="utf-8").splitlines()
    assert len(hits) == 10 and not SLOW_TO_IMPORT & set(modules.split())
