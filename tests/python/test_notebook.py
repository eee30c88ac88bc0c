"""The example notebook in a real kernel, and the code in the manual."""

import os
import re
import signal
import subprocess
import sys

import nbformat
from nbclient import NotebookClient

from support.servers import ROOT


class Recorder(NotebookClient):
    """Keeps what was shown on the way, which the notebook's final state has lost."""

    shown = ""

    def process_message(self, message, *rest):
        self.shown += message["content"].get("data", {}).get("text/html", "")
        return super().process_message(message, *rest)


def test_the_notebook_shows_a_bar_then_the_typeset_law_and_one_plot(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    runner = Recorder(notebook, timeout=150, resources={"metadata": {"path": tmp_path}})
    runner.execute()

    def outputs(code):
        [cell] = [
            cell for cell in notebook.cells if cell.cell_type == "code" and code in cell.source
        ]
        return [output.data for output in cell.outputs]

    assert "<progress" in runner.shown
    bar, law = outputs("double_pendulum.csv")
    assert bar["text/html"] == ""
    assert r"\cos\left(\theta_{1} - \theta_{2}\right)" in law["text/markdown"]
    assert "LAW FOUND" in law["text/markdown"]
    assert ["image/png" in data for data in outputs("law.plot()")] == [True]
    assert "HOLDS" in outputs("score(")[-1]["text/plain"]


def test_a_kernels_interrupt_cancels_the_fit_and_the_next_cell_runs(tmp_path, monkeypatch):
    class Impatient(Recorder):
        def process_message(self, message, *rest):
            before, output = self.shown, super().process_message(message, *rest)
            if "evolving" in self.shown and "evolving" not in before:
                os.killpg(self.km.provisioner.pgid, signal.SIGINT)  # As Jupyter's button does.
            return output

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cells = [
        "import leastaction; data = leastaction.upload(leastaction.example('double_pendulum.csv'))",
        "leastaction.fit(data, search='genetic', as_published=True)",
        "print(leastaction.fit(data, quiet=True).verdict)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in cells])
    Impatient(notebook, timeout=150, allow_errors=True).execute()
    assert notebook.cells[1].outputs[-1].ename == "Interrupted"
    assert notebook.cells[2].outputs[0].text == "LAW FOUND\n"


def test_the_manuals_code_runs(tmp_path):
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S
    )
    shown = subprocess.check_output(
        [sys.executable, "-c", "".join(blocks)], cwd=tmp_path, text=True
    )
    assert shown.count("LAW FOUND") == 3 and "HOLDS" in shown
