import json

import pytest
import soundfile
import torch

from tests.helpers import RATE, embedded_takes
from torchtts.corpus.advice import advice
from torchtts.corpus.check import check
from torchtts.corpus.layouts import read_corpus
from torchtts.corpus.script import prompt_phones, sentences_with
from torchtts.corpus.sounds import missing_sounds
from torchtts.functional.filters import resample
from torchtts.text.lexicon import Lexicon


def test_check_starts_with_the_minutes_the_outlook_and_three_things_to_do(corpus, cli):
    (corpus / "a01.txt").write_text("The snorbling baker opened her shop an hour before sunrise.")
    minutes = sum(len(wave) for _, wave in embedded_takes()[:12]) / RATE / 60
    first, second, _, title, *advice = cli("check", corpus)[1].splitlines()[:8]
    assert f"12 recordings are usable: {minutes:.1f} minutes" in first and "hard to understand" in second
    assert title == "What would help most:" and [row[:4] for row in advice] == ["  1.", "  2.", "  3.", ""]
    assert "more minutes" in advice[0]


def test_the_worst_fault_comes_first(corpus, cli):
    for number, (_, wave) in enumerate(embedded_takes()[:12], 1):
        soundfile.write(corpus / f"a{number:02}.wav", wave[::2].numpy(), RATE // 2)
    report = json.loads(cli("check", corpus, "--json")[1])
    assert "muffled" in report["advice"][0] and "muffled" in report["outlook"]
    for text in sorted(corpus.glob("*.txt"))[1:]:
        text.unlink()
    assert "--transcribe" in json.loads(cli("check", corpus, "--json")[1])["advice"][0]


def test_missing_sounds_are_named_in_words_with_sentences_that_hold_them(corpus):
    for number, (take, _) in enumerate(embedded_takes()[:12], 1):
        if any(phone.startswith("OY") for word in take.sentence.words for phone in word.phones):
            (corpus / f"a{number:02}.wav").unlink()
    checked = check(read_corpus(corpus))
    missing = checked.report()["missing_phones"]
    [text] = [text for text in advice(checked) if text.startswith("Record sentences")]
    assert "OY" in missing and 'the "oy" sound in "boy"' in text and "OY" not in text
    sentences = sentences_with(missing, checked.corpus.frontend)
    words = [word for own in prompt_phones(sentences, checked.corpus.frontend, Lexicon()).values() for word in own]
    assert sentences[0] in text and not set(missing) & set(missing_sounds(words, checked.corpus.phone_set))


def memo(path, noise, top):
    """A third of a minute at 44.1 kHz, with nothing above `top` Hz but white noise."""
    speech = resample(torch.cat([wave for _, wave in embedded_takes()[:6]])[: 20 * RATE], RATE, 2 * top)
    wave = resample(speech, 2 * top, 44_100)
    soundfile.write(path, (wave + noise * torch.randn_like(wave)).numpy(), 44_100)
    return len(wave) / 44_100


def test_a_memo_is_measured_without_a_transcript(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    seconds = memo("clean.wav", 1e-5, 4000)
    memo("noisy.wav", 0.03, 8000)
    status, output, _ = cli("check", "noisy.wav")
    assert status == 0 and f"{seconds / 60:.1f} minutes" in output and "It is noisy" in output and "clean" not in output
    assert "torchtts build noisy.wav -o my-voice --transcribe" in output and "bandwidth" in output
    [row] = json.loads(cli("check", "clean.wav", "--json")[1])["untranscribed"]
    assert row["seconds"] == pytest.approx(seconds) and row["signal_to_noise"] > 40 and 3500 < row["bandwidth"] < 4600
    status, output, errors = cli("check", ".")
    assert status == 1 and "clean: " in output and "noisy: " in output and "--transcribe" in errors


def test_a_silent_memo_is_refused_as_silent(tmp_path, cli):
    soundfile.write(tmp_path / "memo.wav", torch.zeros(RATE).numpy(), RATE)
    status, _, errors = cli("check", tmp_path / "memo.wav")
    assert status == 1 and "memo.wav is silent" in errors
