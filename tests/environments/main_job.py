"""What most users do, in a real kernel. test_installs.py runs it with each environment's own Python."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

CELLS = [
    """
import evoscope as es
assert "site-packages" in es.__file__, es.__file__
example = es.datasets.load("hanoi_many")
example.frame.head(60).to_csv("runs.csv", index=False)
results = es.read("runs.csv", objectives=example.objectives)
board = es.explore(results)
board
""",
    """
name = next(iter(results.objectives))
column = results.frame[name]
board.parallel.brushes = {name: [(column.min(), column.median())]}
assert list(board.chosen.index) == list(column.index[column <= column.median()])
board.save("board.html")
board.parallel.save("parallel.png")
try:
    board.selected = [60]
except ValueError:
    board.close()
else:
    raise AssertionError("a row that does not exist was selected")
""",
    """
runs = es.datasets.load("hanoi_borg").query("seed < 3").reset_index(drop=True)
compass = es.Compass(runs, ["sbx", "de"], "hypervolume")
compass.selected = [0, 1, 2]
assert len(compass.effects) and compass._error == ""
""",
]

if __name__ == "__main__":
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in CELLS])
    NotebookClient(notebook, kernel_name="python3", timeout=300).execute()
    shown = {kind for output in notebook.cells[0].outputs for kind in output.get("data", {})}
    assert shown >= {"application/vnd.jupyter.widget-view+json", "image/png"}, shown
    assert Path("parallel.png").read_bytes().startswith(b"\x89PNG")
    print("done with Python", sys.version.split()[0])
