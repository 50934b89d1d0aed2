import os
import sys
from pathlib import Path

import pytest

import headroom

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # idle threads of the BLAS would spin in every plugin that starts
    for name in ("HEADROOM_PLUGIN_PATH", "VIRTUAL_ENV"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def conda(own_directory, monkeypatch):
    """Lets the bridges run on the packages of conda-forge."""
    prefix = ROOT / ".tools" / "conda"
    if not (prefix / "packages.txt").exists():
        lack = "qpsolvers, clarabel, osqp and highspy are missing; scripts/conda-env installs them with micromamba"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(lack)
    monkeypatch.setenv("VIRTUAL_ENV", str(prefix))


@pytest.fixture
def plugin(monkeypatch):
    """Writes a plugin from its source, where the host will find it."""
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "sdk" / "python"))
    monkeypatch.setenv("HEADROOM_PLUGIN_PATH", str(Path.cwd()))

    def write(name, source):
        path = Path(name).resolve()
        path.write_text(f"#!{sys.executable}\n{source}")
        path.chmod(0o755)
        return path

    return write


@pytest.fixture(scope="session")
def calls(tmp_path_factory):
    path = tmp_path_factory.mktemp("calls") / "calls.csv"
    headroom.run("sample", days=30, out=path)
    return path


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    directory = tmp_path_factory.mktemp("markets") / "results"
    headroom.run("sample", markets=True, days=40, out=directory)
    return directory
