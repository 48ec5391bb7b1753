import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import soundfile
import torch

import torchtts
from torchtts.data.context import NUCLEUS, halves


@pytest.fixture(scope="module")
def speeches(voice):
    return voice.synthesize_batch(["Hello there.", "The tide is out, and the boats lie on the sand."])


def test_reprs_are_short_and_say_what_it_is(voice, speeches):
    assert repr(speeches[0]) == f"<Speech 'hello there': {speeches[0].duration:.2f} s at {voice.sample_rate} Hz>"
    assert repr(voice).startswith("<Voice 'embedded': en") and len(repr(voice)) < 80
    assert repr(voice.annotate("Hello there. " * 50)).endswith("50 sentences, 100 words>")


def test_a_voice_moves_like_a_tensor(voice):
    assert voice.to("cpu") is voice
    with pytest.raises(torchtts.Error, match="abacus"):
        voice.to("abacus")


def test_it_is_an_array(speeches):
    samples = np.asarray(speeches[0])
    assert samples.dtype == np.float32 and np.array_equal(samples, speeches[0].audio)


@pytest.mark.parametrize(("kind", "found"), [(None, "WAV"), ("flac", "FLAC"), (".mp3", "MP3")])
def test_saving_to_a_file_object(speeches, kind, found):
    speeches[0].save(file := io.BytesIO(), kind)
    info = soundfile.info(io.BytesIO(file.getvalue()))
    assert info.format == found and info.duration == pytest.approx(speeches[0].duration, abs=0.2)


def test_joining_moves_the_times(voice, speeches):
    first, second = speeches
    joined = first + second
    assert torch.equal(joined.audio, torch.cat([first.audio, second.audio])) and sum(speeches).words == joined.words
    assert joined.words[2].start == pytest.approx(first.duration + second.words[0].start)
    assert joined.units[-1].sources == second.units[-1].sources
    assert torchtts.Speech.join(voice.stream("One. Two.")).words == voice.synthesize("One. Two.").words
    with pytest.raises(torchtts.Error, match="sample rate"):
        first + voice.synthesize("No.", sample_rate=8000)


def test_a_pickle_is_whole_and_about_the_size_of_the_audio(speeches):
    speech = speeches[1]
    copy = pickle.loads(data := pickle.dumps(speech))
    assert len(data) < 1.2 * speech.audio.nbytes
    assert torch.equal(copy.audio, speech.audio) and (copy.words, copy.units) == (speech.words, speech.units)


def test_hours_of_breaks_are_streamed_in_parts_and_never_held(voice):
    text = "Wait" + '<break time="60s"/>now' * 3000
    with pytest.raises(torchtts.Error, match="stream"):
        voice.synthesize(text, ssml=True)
    parts = voice.stream(text, ssml=True)
    assert max(next(parts).duration for _ in range(6)) <= 62


def test_a_sentence_that_is_spoken_in_parts_keeps_its_pauses_and_marks(voice):
    speech = voice.synthesize('One<break time="40s"/><mark name="m"/>two<break time="30s"/>three.', ssml=True)
    one, two, three = speech.words
    assert (two.start - one.end, three.start - two.end) == pytest.approx((40, 30), abs=0.02)
    assert [(mark.text, mark.start) for mark in speech.marks] == [("m", two.start)]


def test_units_say_how_far_they_were_mended(voice):
    method = voice.method("hme")

    def mending_vowels(selection):
        is_vowel = halves(selection.targets.context["role"] == NUCLEUS)
        return replace(method.render(selection), mended=2.5 * is_vowel)

    units = voice.synthesize("Sea.", method=replace(method, render=mending_vowels)).units
    assert [(unit.text, unit.mended) for unit in units] == [("S", 0), ("S", 0), ("IY1", 2.5), ("IY1", 2.5)]
    assert not any(unit.mended for unit in voice.synthesize("Sea.", method=method).units)


def test_fast_speech_shortens_pauses_and_long_sounds_first(voice):
    text = "Far away, the tall boy saw a big ship go by."
    method = voice.method().tuned({"plays_recordings": False})
    usual, fast = (voice.synthesize(text, method=method, rate=rate) for rate in (1, 2))
    assert fast.duration == pytest.approx(usual.duration / 2, rel=0.04)
    assert fast.words[2].start - fast.words[1].end < 0.3 * (usual.words[2].start - usual.words[1].end)
    pairs = sorted((a.end - a.start, b.end - b.start) for a, b in zip(usual.phones, fast.phones, strict=True))
    short, long = (sum(b for _, b in part) / sum(a for a, _ in part) for part in (pairs[:8], pairs[-8:]))
    assert short > 1.1 * long


def test_raw_pcm_is_a_wav_file_without_its_header(speeches):
    file = io.BytesIO()
    speeches[0].save(file)
    file.seek(0)
    assert np.array_equal(np.frombuffer(speeches[0].pcm(), "<i2"), soundfile.read(file, dtype="int16")[0])


def test_timings_are_saved_with_the_text_as_written_where_it_is_known(voice, tmp_path):
    def subtitles(speech):
        speech.save_timings(tmp_path / "a.srt")
        return " ".join((tmp_path / "a.srt").read_text().split("\n")[2::4])

    speech = voice.synthesize("<speak>Pay <emphasis>$4</emphasis>.</speak>", ssml=True)
    assert subtitles(speech) == subtitles(pickle.loads(pickle.dumps(speech))) == "Pay $4."
    assert subtitles(speech + speech) == "pay four dollars pay four dollars"
    _, second = voice.stream("Go. Pay $4.")
    assert subtitles(second) == "pay four dollars"
    second.save_timings(str(tmp_path / "a.json"))
    assert json.loads((tmp_path / "a.json").read_text())["words"][0]["start"] == round(second.words[0].start, 4)
