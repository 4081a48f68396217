"""Runs every chapter under nbval.

The chapters store no outputs. A cell whose printout is the same on every processor carries it as `expected`
in its metadata, and nbval compares the two. Other results are checked by assertions with tolerances.
"""

import os

import jupytext
import nbformat
from nbval.plugin import IPyNbCell, IPyNbFile

os.environ["GYROLIB_QUIET"] = "1"  # a progress bar would count as output


class Chapter(IPyNbFile):
    def collect(self):
        self.nb = jupytext.read(self.path)
        for number, cell in enumerate(cell for cell in self.nb.cells if cell.cell_type == "code"):
            expected = cell.metadata.get("expected")
            if expected is not None:
                cell.outputs = [nbformat.v4.new_output("stream", name="stdout", text=expected)]
                cell.execution_count = number + 1
            options = {"check": expected is not None, "check_exception": False, "skip": False}
            yield IPyNbCell.from_parent(self, name=f"Cell {number}", cell_num=number, cell=cell, options=options)


def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".md" and "{code-cell}" in file_path.read_text(encoding="utf-8").partition("````")[0]:
        return Chapter.from_parent(parent, path=file_path)
