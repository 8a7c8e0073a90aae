import subprocess
import sys

EACH_FIRST = """
import importlib, pkgutil, sys
import spcmfh_app.hashing as package
for module in list(pkgutil.walk_packages(package.__path__, package.__name__ + ".")):
    for name in [name for name in sys.modules if name.startswith("spcmfh_app")]:
        del sys.modules[name]
    importlib.import_module(module.name)
"""


def test_any_module_can_be_the_first_that_is_imported():
    done = subprocess.run([sys.executable, "-c", EACH_FIRST], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
