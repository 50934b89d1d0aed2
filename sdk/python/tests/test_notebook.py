import nbformat
from nbclient import NotebookClient


def test_the_notebook_makes_a_verified_study_and_plots_it(conda, root, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(root / "sdk" / "python"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(root / "examples" / "study.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("assert len(runs) == 40 and runs.verified.all()"))
    NotebookClient(notebook, timeout=300).execute()
    nbformat.write(notebook, "study.ipynb")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 1
