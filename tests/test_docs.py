"""Every example in the docs runs as written, unless a comment on its first line says what it needs."""

import re
import shutil
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import nbclient
import nbformat
import pytest

from tests.documents.samples import write_epub
from tests.examples import (
    PAGES,
    examples,
    is_runnable,
    mentioned_commands,
    plain_arguments,
    run_in_shell,
    unknown_parts,
)
from tests.helpers import ROOT, serving

STORY = (
    "The ferry left before the sun came up. A thick fog lay over the bay, and nobody on deck could see the shore.\n\n"
    "Was it far to the island? The captain would not say. She poured her coffee, and watched the gulls go by.\n"
)
CHAPTERS = {
    "1.xhtml": "<h1>Low Tide</h1><p>Boats lay on the sand.</p>",
    "2.xhtml": "<h1>High Tide</h1><p>They rose.</p>",
}
LARGEST_NOTEBOOK = 150_000  # Bytes.
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_run_and_are_stored_with_small_outputs(path, voice):
    notebook = nbformat.read(path, 4)
    assert notebook.cells[-1].outputs and path.stat().st_size < LARGEST_NOTEBOOK
    nbclient.NotebookClient(notebook, timeout=300).execute()


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_import_only_public_names(path):
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    assert "import torchtts." not in code
    for module, names in re.findall(r"^from (torchtts\S*) import (.+)", code, re.MULTILINE):
        assert module in ("torchtts", "torchtts.nn", "torchtts.functional")
        assert set(names.split(", ")) <= set(import_module(module).__all__)


@every_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", re.sub(r"`[^`\n]+`", "", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@every_page
def test_commands_and_options_exist(page):
    assert {command: parts for command in mentioned_commands(page) if (parts := unknown_parts(command))} == {}


@pytest.mark.parametrize(
    ("command", "unknown"),
    [
        ("torchtts sing", "sing"),
        ("echo Hi | torchtts say -o - --loud", "--loud"),
        ("torchtts voices export anna --tiny", "--tiny"),
        ("python -m benchmarks.nothing", "benchmarks.nothing"),
        ("python -m benchmarks.load --nothing", "--nothing"),
        ("make coffee", "coffee"),
    ],
)
def test_a_wrong_command_would_be_noticed(command, unknown):
    assert unknown_parts(command) == [unknown]


def lay_out_files(text, request):
    """The files that a reader of the docs is assumed to have, in the current folder."""
    Path("story.txt").write_text(STORY)
    Path("lines.txt").write_text("one|The first line.\n")
    write_epub(Path("novel.epub"), CHAPTERS)
    if "my-recordings" in text:
        shutil.copytree(request.getfixturevalue("small_corpus"), "my-recordings")
    if "my-voice" in text.replace("-o my-voice", "-o") and "-o my-voice" not in text:
        shutil.copytree(request.getfixturevalue("small_voice"), "my-voice")


def start_server(arguments, servers):
    """On ports that are free. Returns the HTTP port."""
    free = [
        "0" if before.endswith("-port") else word for before, word in zip(["", *arguments], arguments, strict=False)
    ]
    if free[0] in ("studio", "talk"):
        free.append("--no-browser")
    return servers.enter_context(serving(*free))[1]["http"]


@pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")
@every_page
def test_examples_run_as_written(page, cli, tmp_path, monkeypatch, request):
    runnable = [example for example in examples(page) if is_runnable(*example)]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))
    lay_out_files("\n".join(text for _, text in runnable), request)
    port, names = None, {}
    with ExitStack() as servers:
        for kind, text in runnable:
            if "127.0.0.1:8000" in text:
                assert port, "The page must start its server first."
                text = text.replace("127.0.0.1:8000", f"127.0.0.1:{port}")
            if kind == "python":
                exec(text, names)
            elif (arguments := plain_arguments(text)) and arguments[0] in ("serve", "studio", "talk"):
                port = start_server(arguments, servers)
            else:
                status, _, errors = cli(*arguments) if arguments else run_in_shell(text)
                assert status == 0, f"{text}\n{errors}"
