import math
import re

import nbformat
import pytest
from nbclient import NotebookClient

import headroom

pytestmark = pytest.mark.filterwarnings("ignore::headroom.HeadroomWarning")


def test_the_notebook_makes_a_verified_study_and_plots_it(conda, root, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(root / "sdk" / "python"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(root / "examples" / "study.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("assert len(runs) == 32 and runs.verified.all()"))
    NotebookClient(notebook, timeout=300).execute()
    nbformat.write(notebook, "study.ipynb")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 1


def test_the_manuals_programs_run(root, plugin, capsys):
    client, fitter = re.findall(r"```python\n(.*?)```", (root / "docs" / "python.md").read_text(), re.DOTALL)
    exec(client, {})
    assert "NEGPOS_" in capsys.readouterr().out
    plugin("headroom-fitter-exponential", fitter)
    fitted = headroom.fit([1, 2, 6], candidates="exponential:margin=1")
    assert fitted.candidates.critical_capacity[0] == pytest.approx(6 * math.log(5), rel=1e-3)
