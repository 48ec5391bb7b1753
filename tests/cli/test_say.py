import io
import os
import subprocess
import sys

import pytest
import soundfile

import torchtts
from tests.documents.samples import write_epub
from torchtts.cli.arguments import parse
from torchtts.io import playback
from torchtts.io.audio import pcm_bytes

TORCHTTS = [sys.executable, "-m", "torchtts"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_bare_command_shows_examples_and_the_version_is_told(cli):
    assert "torchtts say" in cli()[1] and cli("--version")[1] == f"torchtts {torchtts.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "text"),
    [(["-18 degrees"], "-18 degrees"), (["-18°C"], "-18°C"), (["Hello", "there", "--rate", "2"], "Hello there")],
)
def test_texts_as_people_type_them(arguments, text):
    assert parse(["say", *arguments]).text == text


@pytest.mark.skipif(os.name != "posix", reason="needs tee")
def test_with_no_output_the_first_player_that_works_gets_the_sound(cli, voice, tmp_path, monkeypatch):
    monkeypatch.setattr(playback, "_PLAYERS", ("no-such-player", "false", "tee {rate}.raw"))
    speech, heard = voice.synthesize("Hello."), tmp_path / f"{voice.sample_rate}.raw"
    assert cli("say", "Hello.")[0] == 0 and heard.read_bytes() == pcm_bytes(speech.audio)
    heard.unlink()
    speech.play()
    assert heard.read_bytes() == pcm_bytes(speech.audio)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems can always play")
def test_where_nothing_plays_it_says_how_to_save(cli, monkeypatch):
    monkeypatch.setattr(playback, "_PLAYERS", ())
    status, _, errors = cli("say", "Hello.")
    assert status == 1 and "-o speech.wav" in errors


def test_a_files_name_gets_a_hint(cli, tmp_path):
    (tmp_path / "story.txt").write_text("Once.")
    assert "-f story.txt" in cli("say", "story.txt", "-o", "a.wav")[2]


def test_markup_can_be_overridden(voice):
    assert [word.text for word in voice.annotate("[go](home)", markup="markdown").words] == ["go"]
    assert "home" in [word.text for word in voice.annotate("[go](home)", markup="none").words]


def test_a_document_is_spoken_with_subtitles(cli, tmp_path):
    write_epub(tmp_path / "a.epub", {"1.xhtml": "<h1>The Tide</h1><script>no()</script><p>It cost $4 &amp; more.</p>"})
    assert cli("say", "-f", "a.epub", "-o", "a.wav", "--timings", "a.srt") == (0, "", "")
    assert (tmp_path / "a.srt").read_text().split("\n")[2::4] == ["The Tide", "It cost $4 & more."]


def test_each_sentence_is_answered_while_the_input_is_open(voice, tmp_path):
    first, second = (pcm_bytes(voice.synthesize(text).audio) for text in ("The tide is out.", "Boats lie there"))
    command = [*TORCHTTS, "say", "-o", "-", "--timings", "a.srt"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.read(44).startswith(b"RIFF")
        for text, expected in ((b"The tide is out. ", first), (b"Boats lie there\n", second)):
            process.stdin.write(text)
            process.stdin.flush()
            assert process.stdout.read(len(expected)) == expected
    assert process.returncode == 0
    assert (tmp_path / "a.srt").read_text().split("\n")[2::4] == ["The tide is out.", "Boats lie there"]


@pytest.mark.parametrize("text", ["One. Two.", "One.\r\nTwo."])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_output_redirected_to_a_file_gets_a_true_header(cli, tmp_path, monkeypatch, text, encoding):
    cli("say", text.replace("\r", ""), "-o", "plain.wav")
    with (tmp_path / "redirected.wav").open("w") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode(encoding))))
        patch.setattr(sys, "stdout", file)
        cli("say", "-o", "-")
    assert (tmp_path / "redirected.wav").read_bytes() == (tmp_path / "plain.wav").read_bytes()
    assert soundfile.info("plain.wav").duration > 0.5
