import av
import pytest
import soundfile

from tests.documents.samples import write_epub
from torchtts._support import threads
from torchtts.audiobook import files
from torchtts.synthesis.synthesizer import Synthesizer

PAGES = {
    "1.xhtml": "<h1>Low Tide</h1><p>The snorbling boats lay on the sand. They were snorbling.</p>",
    "2.xhtml": "<h1>Slack: ../Water</h1><p>Nothing moved in the glimwort.</p>",
    "3.xhtml": "<h1>High Tide</h1><p>Then the sea came back!</p>",
}
TITLES = ["Low Tide", "Slack: ../Water", "High Tide"]


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    encoder = av.CodecContext.create("png", "w")
    encoder.width, encoder.height, encoder.pix_fmt = 8, 8, "rgb24"
    [cover] = [*encoder.encode(av.VideoFrame(8, 8, "rgb24")), *encoder.encode(None)]
    write_epub(tmp_path / "book.epub", PAGES, {"cover.png": bytes(cover)})


@pytest.fixture
def narrated(monkeypatch):
    """The titles that get spoken. Adding "stop" interrupts the run after the next chapter."""
    titles, narrate = [], files.narrate

    def counted(chapter, *rest):
        if titles[-2:-1] == ["stop"]:
            raise KeyboardInterrupt
        titles.append(chapter.title)
        return narrate(chapter, *rest)

    monkeypatch.setattr(files, "narrate", counted)
    return titles


def test_chapters_are_listed_and_picked(cli, tmp_path):
    assert [row[18:] for row in cli("book", "book.epub", "--list")[1].splitlines()] == TITLES
    cli("book", "book.epub", "-o", "out", "--chapters", "2-3", "--format", "WAV")
    assert sorted(path.name for path in tmp_path.glob("out/*.wav")) == ["02-Slack-Water.wav", "03-High-Tide.wav"]
    assert "from 1 to 3" in cli("book", "book.epub", "-o", "out", "--chapters", "3-9")[2]


@pytest.mark.parametrize("kind", ["mp3", "opus", "flac", "wav"])
def test_each_chapter_is_tagged_and_at_one_loudness(cli, tmp_path, kind):
    assert cli("book", "book.epub", "-o", "out", "--format", kind, "--chapters", "1,3")[0] == 0
    for number, path in zip((1, 3), sorted(tmp_path.glob(f"out/*.{kind}")), strict=True):
        with av.open(str(path)) as file:
            tags = {name.lower(): value for name, value in (file.metadata | file.streams[0].metadata).items()}
        assert (tags["title"], tags["album"], tags["track"]) == (TITLES[number - 1], "Tides & Times", str(number))
        wave, _ = soundfile.read(path)
        assert 0.08 < wave[abs(wave) > 0.002].std() < 0.14 and abs(wave).max() < 0.8
    assert (tmp_path / "out" / "cover.png").is_file()


def test_one_m4b_has_chapter_marks_and_the_cover(cli, tmp_path):
    assert cli("book", "book.epub", "-o", "book.m4b")[0] == 0
    with av.open("book.m4b") as file:
        marks = file.chapters()
        assert [mark["metadata"]["title"] for mark in marks] == TITLES and file.metadata["artist"] == "A. Writer"
        assert file.streams.video[0].width == 8
        seconds = sum(frame.samples / frame.sample_rate for frame in file.decode(audio=0))
    assert marks[-1]["end"] * marks[-1]["time_base"] == pytest.approx(seconds, abs=0.1) and seconds > 10
    assert not (tmp_path / "book.m4b.work").exists()


def test_a_stopped_book_goes_on_and_a_correction_costs_only_its_chapter(cli, tmp_path, narrated):
    command = ["book", "book.epub", "-o", "out", "--format", "wav"]
    narrated.append("stop")
    status, _, errors = cli(*command)
    assert status == 130 and "again" in errors and len(list(tmp_path.glob("out/*.wav"))) == 1
    narrated.clear()
    assert cli(*command)[0] == 0 and narrated == TITLES[1:]

    rows = (tmp_path / "out" / "guessed-words.txt").read_text().splitlines()
    assert [(row.split()[0], row.split()[-1]) for row in rows[1:]] == [("snorbling", "2"), ("glimwort", "1")]
    (tmp_path / "mine.txt").write_text(f"{rows[0]}\n{rows[2]}\n")
    narrated.clear()
    assert cli(*command, "--lexicon", "mine.txt")[0] == 0 and narrated == TITLES[1:2]


def test_chapters_that_the_book_no_longer_has_are_removed(cli, tmp_path):
    for names in (["One", "Two", "Three"], ["One", "Three"]):
        (tmp_path / "book.md").write_text("# Tides\n\n" + "".join(f"## {name}\n\nIt rose.\n\n" for name in names))
        assert cli("book", tmp_path / "book.md", "-o", tmp_path / "out", "--format", "wav")[0] == 0
    titles = [path.stem.split("-")[-1] for path in sorted(tmp_path.glob("out/*.wav"))]
    assert titles[-2:] == ["One", "Three"] and "Two" not in titles


def test_normalize_reads_chosen_chapters_and_explains_what_is_left_out(cli, tmp_path):
    (tmp_path / "a.md").write_text("# One\n\nUp.<!-- first -->\n\n# Two\n\nDown.\n\n    x = 1\n\nOut.\n\n<!-- last -->")
    command = ["normalize", "-f", "a.md", "--chapters", "2", "--skip", "code,notes"]
    assert cli(*command)[1].split() == ["two", "down", "out"]
    rows = [row.split("\t") for row in cli(*command, "--explain")[1].splitlines()]
    assert [row for row in rows if row[1] == "0-0"] == [
        ["5", "0-0", "x = 1", "--skip code", ""],
        ["7", "0-0", "last", "comment", ""],
    ]
    (tmp_path / "a.txt").write_text("Chapter 1\n\nUp.\n\nChapter 2\n\nDown.")
    assert cli("normalize", "-f", "a.txt", "--chapters", "2")[1].split() == ["chapter", "two", "down"]
    assert "Give one with -f" in cli("normalize", "Hello", "--chapters", "1")[2]


@pytest.mark.parametrize("output", ["out", "out.m4b"])
def test_titles_outside_ascii_are_kept(cli, tmp_path, output):
    title = "Brontë’s café"
    (tmp_path / "a.md").write_text(f"---\ntitle: {title}\n---\n# {title}\n\nOpen.", "utf-8")
    assert cli("book", "a.md", "-o", output)[0] == 0
    [path] = [*tmp_path.glob("out/*.mp3"), *tmp_path.glob("*.m4b")]
    with av.open(str(path)) as file:
        titles = [
            file.metadata["title"],
            file.metadata["album"],
            *(mark["metadata"]["title"] for mark in file.chapters()),
        ]
    assert set(titles) == {title}


def test_each_passage_lands_in_its_own_chapter_in_order(cli, tmp_path, monkeypatch):
    """The second chapter has nothing to speak, and the others have several passages."""
    monkeypatch.setattr(Synthesizer, "share", 20)
    chapters = [
        "<h1>One</h1>" + "<p>The boats lay on the sand.</p>" * 4,
        "<p>* * *</p>",
        "<p>The sea came back.</p>" * 2,
    ]
    write_epub(tmp_path / "b.epub", {f"{number}.xhtml": body for number, body in enumerate(chapters)})
    written = []
    for count in (1, 2):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        assert cli("book", "b.epub", "-o", f"out{count}", "--format", "wav")[0] == 0
        written.append([soundfile.read(path)[0] for path in sorted(tmp_path.glob(f"out{count}/*.wav"))])
    first, silent, last = written[1]
    assert len(first) > len(last) > len(silent) and not silent.any()
    for alone, together in zip(*written, strict=True):
        assert alone.shape == together.shape and abs(alone - together).max() < 1e-3
