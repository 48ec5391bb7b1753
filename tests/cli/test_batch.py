"""The files and the manifest that a batch writes."""

import json
from pathlib import Path

import pytest
import soundfile

from torchtts.cli import batch
from torchtts.cli.arguments import parse
from torchtts.corpus.layouts import read_corpus
from torchtts.io.audio import SUFFIXES, pcm


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def manifest():
    return [json.loads(row) for row in Path("out/manifest.jsonl").read_text().splitlines()]


def samples(name):
    return soundfile.read(f"out/{name}.wav", dtype="int16")[0]


def is_same(found, speech):
    """Within what another batching may change."""
    return len(found) == len(speech.audio) and abs(found - pcm(speech.audio).astype(int)).max() <= 4


def test_the_manifest_describes_each_file_in_order_and_is_a_corpus(cli, voice, monkeypatch):
    monkeypatch.setattr(batch, "_MOST_LETTERS_HELD", 20)  # So the first line is streamed.
    texts = {"day/long": "It costs $2. That is a lot, I think.", "café": "Hi.", "bad": "今天"}
    Path("lines.txt").write_text("".join(f"{text}|{name}\n" for name, text in texts.items()), "utf-8")
    assert cli("batch", "lines.txt", "-o", "out", "--columns", "text,id", "--format", "FLAC", "--manifest")[0] == 1
    rows = manifest()
    assert [row["audio_filepath"] for row in rows] == ["day/long.flac", "café.flac"]
    for row, text in zip(rows, texts.values(), strict=False):
        info = soundfile.info(Path("out", row["audio_filepath"]))
        assert (row["text"], info.format) == (text, "FLAC") and row["duration"] == pytest.approx(
            info.duration, abs=1e-3
        )
        words = voice.synthesize(text).words
        assert [word["text"] for word in row["words"]] == [word.text for word in words]
        assert [word["end"] for word in row["words"]] == pytest.approx([word.end for word in words], abs=1e-3)
    assert {recording.id: recording.text for recording in read_corpus(Path("out")).recordings}.items() < texts.items()
    assert not list(Path("out").glob(".*"))


def test_a_stopped_batch_resumes_with_its_manifest(cli, monkeypatch):
    Path("lines.txt").write_text("a|One.\nb|Two.\nc|Three.\n")
    with monkeypatch.context() as patch:
        patch.setattr(batch.batch_manifest.Manifest, "finish", lambda *_: None)  # As if it was killed before that.
        cli("batch", "lines.txt", "-o", "out", "--manifest")
    with next(Path("out").glob(".manifest*")).open("a") as journal:
        journal.write('{"audio_filepath": "d.w')
    Path("out/a.wav").write_bytes(b"kept")
    Path("out/b.wav").unlink()
    Path("lines.txt").write_text("a|One.\nb|Two.\nc|Changed.\nd|Four.\n")
    assert cli("batch", "lines.txt", "-o", "out", "--manifest", "--resume")[0] == 0
    assert [row["words"][0]["text"] for row in manifest()] == ["one", "two", "changed", "four"]
    assert Path("out/a.wav").read_bytes() == b"kept" and len(list(Path("out").iterdir())) == 5


def test_the_manifest_never_replaces_the_list(cli):
    Path("manifest.jsonl").write_text('{"id": "a", "text": "One."}\n')
    status, _, errors = cli("batch", "manifest.jsonl", "-o", ".", "--manifest")
    assert status == 1 and "would replace" in errors


def test_a_rows_rate_pitch_and_seed_win_over_the_commands(cli, voice):
    text = "Come in, please."
    cells = {
        "usual": ";;",
        "fast": "1,5;−２E+00;",
        "seven": ";;7.0",
        "slow": "0.1;;",
        "word": ";high;",
        "big": ";;1,000",
    }
    Path("a.csv").write_text(
        "id;text;rate;pitch;seed\n" + "".join(f"{n};{text};{c}\n" for n, c in cells.items()), "utf-8"
    )
    status, _, errors = cli("batch", "a.csv", "-o", "out", "--pitch", 1, "--seed", 3)
    assert is_same(samples("usual"), voice.synthesize(text, pitch=1, seed=3))
    assert is_same(samples("fast"), voice.synthesize(text, rate=1.5, pitch=-2, seed=3))
    assert is_same(samples("seven"), voice.synthesize(text, pitch=1, seed=7))
    assert not is_same(samples("seven"), voice.synthesize(text, pitch=1, seed=3))
    assert status == 1 and len(list(Path("out").iterdir())) == 3
    assert all(part in errors for part in ("line 5 (slow): The rate", "line 6 (word): The pitch", "(big): The seed"))


def test_say_takes_a_seed(cli, voice):
    cli("say", "Come in.", "--seed", 0, "-o", "out/a.wav")
    assert is_same(samples("a"), voice.synthesize("Come in.", seed=0))


def test_a_format_sets_the_suffix_and_is_checked_before_anything_is_written(cli):
    Path("lines.txt").write_text("a.mp3|One.\nb.wav|Two.\n")
    assert cli("batch", "lines.txt", "-o", "out", "--format", "opus", "--sample-rate", 22_050)[0] == 1
    assert not Path("out").exists()
    assert cli("batch", "lines.txt", "-o", "out", "--format", "mp3")[0] == 0
    assert {path.name: soundfile.info(path).format for path in Path("out").iterdir()} == {
        "a.mp3": "MP3",
        "b.mp3": "MP3",
    }
    assert all(parse(["batch", "f", "-o", "out", "--format", suffix]).format == suffix[1:] for suffix in SUFFIXES)


@pytest.mark.parametrize("text", ["-Hello", "-hello", "-ok", "-oh no.", "-fine, thanks", "-Éh bien"])
def test_a_text_may_start_with_a_hyphen(text):
    options = parse(["say", text, "-o", "a.wav"])
    assert (options.text, options.output, options.file) == (text, Path("a.wav"), None)
    assert parse(["say", "Well", text]).text == f"Well {text}"


def test_short_options_still_take_a_file_without_a_space():
    Path("story").touch()
    options = parse(["say", "-fstory", "-oout.wav"])
    assert (options.file, options.output) == (Path("story"), Path("out.wav"))
    assert parse(["say", "Hi", "-o-"]).output == Path("-")


@pytest.mark.parametrize(("option", "message"), [("-rate", "--rate"), ("-voice=anna", "--voice"), ("-m", "-m")])
def test_a_mistyped_option_is_not_spoken(cli, option, message):
    status, _, errors = cli("say", "Hi", option, "2")
    assert status == 2 and message in errors


def test_a_lone_emoji_gives_its_name_or_a_message(cli):
    status, _, errors = cli("say", "👍", "-o", "a.wav")
    assert errors or (status == 0 and soundfile.info("a.wav").duration > 0.3)
