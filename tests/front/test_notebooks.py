import nbformat
import pytest
from nbclient import NotebookClient
from support.tools import ROOT, program, with_r_if

FOLDER = ROOT / "notebooks"


@pytest.mark.parametrize(
    "name", [with_r_if("against-r" in path.name, path.name) for path in sorted(FOLDER.glob("*.ipynb"))]
)
@pytest.mark.slow
def test_notebook_runs_cleanly(name):
    if "against-r" in name:
        program("Rscript")
    notebook = nbformat.read(FOLDER / name, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "stored output goes stale"
    if "paper-on" in name:
        command = [program("pdflatex"), "-halt-on-error", "-interaction=batchmode", "gompertz.tex"]
        notebook.cells.append(
            nbformat.v4.new_code_cell(f"import subprocess\nsubprocess.check_output({command}, cwd=folder)")
        )
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": FOLDER}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert cell.outputs, cell.source
        assert not any("Warning" in output.get("text", "") for output in cell.outputs), cell.outputs
