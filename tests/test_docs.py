import re
import shlex
import shutil

import nbclient
import nbformat
import pytest

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run_and_are_stored_without_outputs(path, voice):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.NotebookClient(notebook, timeout=300).execute()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
@pytest.mark.parametrize("name", ["README", "docs/speaking", "docs/text", "docs/building"])
def test_examples_run_as_written(name, cli, corpus, monkeypatch):
    monkeypatch.chdir(corpus.rename(corpus.with_name("my-recordings")).parent)
    shutil.copy(ROOT / "README.md", ".")
    (corpus.parent / "lines.txt").write_text("one|The first line.\n")
    page = (ROOT / f"{name}.md").read_text("utf-8")
    commands = re.findall(r"^torchtts (.*)", page, re.MULTILINE)
    assert commands and [cli(*shlex.split(command))[0] for command in commands] == [0] * len(commands)
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, {})
