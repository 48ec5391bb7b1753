import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, pairwise

import pytest
import soundfile
import torch
from torch.utils._python_dispatch import TorchDispatchMode

import torchtts
from benchmarks.controls import voiced_f0
from tests.helpers import RATE, embedded_takes
from torchtts.evaluation.likeness import compare
from torchtts.functional import ragged
from torchtts.functional.filters import band_pass, resample
from torchtts.io.interchange import read_utterance, to_json, to_xml
from torchtts.synthesis.buckets import BucketRunner
from torchtts.synthesis.earlier_voices import earlier_hybrid
from torchtts.synthesis.methods import METHODS
from torchtts.waveform.vocoder import Vocoder

SENTENCE = "The ferry leaves the harbor just before the sun comes up."
TEXTS = [SENTENCE, "No.", "", "Is it raining, or was that the sea? We never knew."]
every_method = pytest.mark.parametrize("method", METHODS)


def recorded(voice, take):
    return resample(voice.folder.wave(take), voice.sample_rate, RATE)


def seconds(speech):
    return len(speech.audio) / speech.sample_rate


@every_method
def test_a_batch_equals_its_sentences_one_by_one(voice, method):
    for together, text in zip(voice.synthesize_batch(TEXTS, method=method), TEXTS, strict=True):
        alone = voice.synthesize(text, method=method)
        assert [unit.sources[0].recording for unit in together.units] == [
            unit.sources[0].recording for unit in alone.units
        ]
        assert together.words == alone.words
        torch.testing.assert_close(together.audio, alone.audio, atol=1e-4, rtol=0)


@every_method
def test_speech_resembles_the_held_out_recording_of_its_text_more_than_another(voice, method):
    first, second = islice((take for take in voice.folder.takes if take.held_out), 2)
    natural = recorded(voice, first)
    right, wrong = (
        compare(natural, voice.synthesize(take.text, method=method, sample_rate=RATE).audio, 200)["spectral_db"]
        for take in (first, second)
    )
    assert right < 0.75 * wrong


def test_the_vocoder_is_periodic_only_in_its_lower_band():
    semitones = torch.full((1, 200), 12 * math.log2(250))  # A period of 64 samples.
    wave = Vocoder(16_000)._excite(semitones, torch.ones(1, 200, dtype=torch.bool)).flatten()
    low, high = band_pass(wave, 16_000, high=1500), band_pass(wave, 16_000, low=4000)
    assert [float(torch.cosine_similarity(band[64:], band[:-64], 0)) for band in (low, high)] == pytest.approx(
        [1, 0], abs=0.05
    )
    assert float(wave.square().mean()) == pytest.approx(1, abs=0.1)


@every_method
def test_rate_and_pitch(voice, method):
    plain, fast, slow, high = (
        voice.synthesize(f"{SENTENCE} We were all on our way home.", method=method, **options)
        for options in ({}, {"rate": 2}, {"rate": 0.5}, {"pitch": 3})
    )
    assert [seconds(speech) / seconds(plain) for speech in (fast, slow, high)] == pytest.approx([0.5, 2, 1], rel=0.05)
    assert 12 * math.log2(voiced_f0(high).median() / voiced_f0(plain).median()) == pytest.approx(3, abs=0.5)


@every_method
def test_a_break_is_silent_and_as_long_as_asked(voice, method):
    speech = voice.synthesize(
        '<speak>Stir well<break time="900ms"/><mark name="go"/>then pour.</speak>', ssml=True, method=method
    )
    start, end = speech.words[1].end, speech.words[2].start
    assert end - start == pytest.approx(0.9, abs=0.005)
    assert (
        speech.audio[round((start + 0.08) * voice.sample_rate) : round((end - 0.08) * voice.sample_rate)].abs().max()
        == 0
    )
    assert [(mark.text, mark.start) for mark in speech.marks] == [("go", end)]


@every_method
def test_a_yes_no_question_ends_higher(voice, method):
    asked, told = (
        voiced_f0(voice.synthesize(f"You are going home{mark}", method=method))[-25:].median() for mark in "?."
    )
    assert 12 * math.log2(asked / told) > 2


def test_timings_and_sources(voice):
    speech = voice.synthesize("It costs $2.")
    assert [(word.text, word.span) for word in speech.words] == [
        ("it", (0, 2)),
        ("costs", (3, 8)),
        ("two", (9, 11)),
        ("dollars", (9, 11)),
    ]
    assert all(a.start < a.end == b.start for a, b in pairwise(speech.phones))
    assert speech.words[-1].end < seconds(speech)
    assert len(speech.units) == 2 * len(speech.phones)
    lengths = {take.id: len(wave) / RATE for take, wave in embedded_takes()}
    assert all(
        0 <= source.start < source.end <= lengths[source.recording] for unit in speech.units for source in unit.sources
    )
    assert max(len(unit.sources) for unit in voice.synthesize("It costs $2.", method="fusion").units) == 10


def test_shaping_brings_speech_nearer_to_the_held_out_recordings_and_at_zero_changes_nothing(voice):
    takes = list(islice((take for take in voice.folder.takes if take.held_out), 4))
    off = {f"render.shaping.{name}": 0.0 for name in ("spectrum", "level", "formants")}
    unexaggerated = earlier_hybrid(voice.models).tuned({"targets.contrast": 1.0, "plays_recordings": False})

    def spoken(settings):
        texts = [take.text for take in takes]
        speeches = voice.synthesize_batch(texts, method=unexaggerated.tuned(settings), sample_rate=RATE)
        return [speech.audio for speech in speeches]

    shaped, idle, plain = map(spoken, ({"render.shaping.formants": 0.0}, off, {"render.shaping": None}))
    torch.testing.assert_close(idle, plain, atol=1e-6, rtol=0)
    natural = [recorded(voice, take) for take in takes]
    near, far = (
        sum(compare(*pair, voice.folder.median_f0)["spectral_db"] for pair in zip(natural, waves, strict=True))
        for waves in (shaped, plain)
    )
    assert near < far


def test_and_keeps_its_stop(voice):
    assert voice.annotate("Bring the pen and the paper.").words[3].phones == ("AE1", "N", "D")


def test_the_default_method_fuses_some_cycles_and_copies_the_rest(voice):
    assert 0 < voice.synthesize(SENTENCE).fused_share() < 0.6


@pytest.mark.parametrize(
    "text", ["I knocked... nobody came.", "Tools today\nHammer", "Two things: one", "Go now; stay"]
)
def test_pauses(voice, text):
    words = voice.synthesize(text).words
    assert words[2].start - words[1].end > 0.2


def test_a_wrapped_line_sounds_as_one_line(voice):
    assert torch.equal(
        voice.synthesize(SENTENCE.replace("the sun", "the\nsun")).audio, voice.synthesize(SENTENCE).audio
    )


@pytest.mark.parametrize("text", ["", "   ", ";; -- ,,"])
def test_nothing_to_say_is_empty_audio(voice, text, tmp_path):
    speech = voice.synthesize(text)
    speech.save(tmp_path / "empty.wav")
    assert speech.audio.shape == (0,)
    assert speech.words == speech.units == []
    assert soundfile.info(tmp_path / "empty.wav").frames == 0


def test_foreign_text_is_an_error_that_names_it(voice):
    with pytest.raises(torchtts.Error, match="Item 1.*今天下雨"):
        voice.synthesize_batch(["Fine.", "今天下雨"])


def test_sixty_sentences_are_each_as_long_as_one(voice):
    speech, alone = voice.synthesize("\n\n".join([f"{SENTENCE} " * 15] * 4)), voice.synthesize(SENTENCE)
    starts = [word.start for word in speech.words[:: len(alone.words)]] + [seconds(speech)]
    assert [end - start for start, end in pairwise(starts)] == pytest.approx([seconds(alone)] * 60, rel=0.1)


@pytest.mark.parametrize(
    ("text", "count"), [(f"{SENTENCE} " * 40, 440), ("and on we go " * 300, 1200), ("bacado" * 90, 9)]
)
def test_long_texts_stream_in_bounded_pieces(voice, text, count):
    pieces = list(voice.stream(text))
    words = [word for piece in pieces for word in piece.words]
    assert len(words) == count
    assert all(a.end <= b.start + 1e-6 for a, b in pairwise(words))
    assert max(map(seconds, pieces)) < 40
    assert words[-1].end == pytest.approx(sum(map(seconds, pieces)), abs=0.4)


def test_a_stream_reads_no_further_than_it_must(voice, recwarn):
    first = next(voice.stream(f"Go now. {SENTENCE} 今天"))
    assert [word.text for word in first.words] == ["go", "now"] and not recwarn


@pytest.mark.parametrize("suffix", [".wav", ".FLAC", ".ogg", ".mp3"])
def test_formats_and_rates(voice, suffix, tmp_path):
    voice.synthesize(SENTENCE, sample_rate=44_100).save(tmp_path / f"out{suffix}")
    saved = soundfile.info(tmp_path / f"out{suffix}")
    assert (saved.samplerate, saved.channels) == (44_100, 1)
    assert saved.duration == pytest.approx(seconds(voice.synthesize(SENTENCE)), abs=0.1)


def test_a_format_gets_a_rate_that_it_can_hold(voice, tmp_path):
    speech = voice.synthesize(SENTENCE, sample_rate=22_050)
    speech.save(tmp_path / "out.opus")
    assert soundfile.info(tmp_path / "out.opus").duration == pytest.approx(speech.duration, abs=0.05)


def test_loud_speech_never_clips(voice):
    assert 0.9 < voice.synthesize('<prosody volume="+12dB">Wow, how loud!</prosody>', ssml=True).audio.abs().max() < 1


@pytest.mark.parametrize(
    "options",
    [
        {"rate": 9},
        {"rate": math.nan},
        {"pitch": "high"},
        {"method": "x"},
        {"speed": 2},
        {"sample_rate": 0},
        {"lexicon": "missing"},
    ],
)
def test_bad_options(voice, options):
    with pytest.raises(torchtts.Error):
        voice.stream("Hello.", **options)


@pytest.mark.parametrize("write", [to_json, to_xml])
def test_an_annotation_can_be_edited_and_spoken(voice, write):
    text = 'Take <b> "this", please. Is it far?'
    written = write(voice.annotate(text))
    assert torch.equal(
        voice.synthesize(read_utterance(written, "file", voice.frontend.read_phones)).audio,
        voice.synthesize(text).audio,
    )
    assert [
        phone.text
        for phone in voice.synthesize(
            read_utterance(written.replace("T EY1 K", "m ey k"), "file", voice.frontend.read_phones)
        ).phones[:3]
    ] == ["M", "EY1", "K"]
    with pytest.raises(torchtts.Error, match="sentence 1, word 1.*QQ"):
        read_utterance(written.replace("T EY1 K", "QQ1"), "file", voice.frontend.read_phones)


def test_threads_share_a_voice(voice):
    with ThreadPoolExecutor(4) as pool:
        spoken = list(pool.map(voice.synthesize, TEXTS * 2))
    assert all(
        torch.equal(speech.audio, voice.synthesize(text).audio) for speech, text in zip(spoken, TEXTS * 2, strict=True)
    )


@pytest.fixture
def two_threads():
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    yield
    torch.set_num_threads(before)


def test_short_calls_do_not_use_torch_s_own_threads(voice, two_threads, monkeypatch):
    counts, speak = [], BucketRunner.speak_bucket
    monkeypatch.setattr(BucketRunner, "speak_bucket", lambda *a: counts.append(torch.get_num_threads()) or speak(*a))
    list(voice.stream("One. Two."))
    voice.synthesize("Three.")
    assert counts == [1, 1, 1]


def test_two_threads_always_give_the_same_samples(voice, two_threads):
    first, *others = (voice.synthesize(TEXTS[-1]).audio for _ in range(8))
    assert all(torch.equal(first, other) for other in others)


def test_speech_shows_itself(voice):
    speech = voice.synthesize("It is $2.")
    assert speech._repr_html_().startswith("<audio")
    assert [text.get_text() for text in speech.plot().axes[0].texts][-1] == "dollars"


class Operations(TorchDispatchMode):
    WAITING = ("_local_scalar_dense", "nonzero", "masked_select", "repeat_interleave")

    def __init__(self):
        super().__init__()
        self.counts = Counter()

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        self.counts[function.__name__.split(".")[0]] += not function.is_view  # A view costs a device nothing.
        return function(*args, **(kwargs or {}))


def count_operations(voice, texts, method):
    sentences = [voice.annotate(text).sentences[0] for text in texts]
    with Operations() as counter, torch.no_grad():
        voice.synthesizer(method=method).runner.speak_bucket(sentences)
    return counter.counts


@every_method
def test_work_is_batched(voice, method, monkeypatch):
    monkeypatch.setattr(ragged, "_BLOCK_VALUES", 2**40)  # As on a GPU. A CPU takes blocks that fit its cache.
    count_operations(voice, [SENTENCE], method)  # Fills the caches of constant tables.
    short, few, many = (
        count_operations(voice, texts, method)
        for texts in (["We all know."] * 2, [SENTENCE] * 2, [SENTENCE, "Go away.", "We know."] * 5)
    )
    assert many.total() == pytest.approx(few.total(), rel=0.01)
    assert [short[name] for name in Operations.WAITING] == [many[name] for name in Operations.WAITING]


@every_method
def test_no_tensor_is_made_on_the_default_device(voice, method):
    expected = voice.synthesize("A snorbling record?", method=method, sample_rate=24_000).audio
    with torch.device("meta"):
        found = torchtts.Voice.load().synthesize("A snorbling record?", method=method, sample_rate=24_000).audio
    assert torch.equal(found, expected)


def test_a_batch_too_large_for_memory_is_split(voice, monkeypatch):
    real = BucketRunner.speak_bucket

    def cramped(runner, sentences):
        if len(sentences) > 1:
            raise torch.OutOfMemoryError
        return real(runner, sentences)

    expected = [speech.words for speech in voice.synthesize_batch(TEXTS)]
    monkeypatch.setattr(BucketRunner, "speak_bucket", cramped)
    assert [speech.words for speech in voice.synthesize_batch(TEXTS)] == expected


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a GPU")
def test_cuda_agrees_with_the_cpu(voice):
    for there, here in zip(
        torchtts.Voice.load(device="cuda").synthesize_batch(TEXTS), voice.synthesize_batch(TEXTS), strict=True
    ):
        assert there.audio.is_cuda
        torch.testing.assert_close(there.audio.cpu(), here.audio, atol=1e-4, rtol=0)


def test_a_voiced_ending_keeps_its_new_pitch_into_the_pause(voice):
    low, high = (voiced_f0(voice.synthesize("You are going home.", pitch=pitch))[-6:].median() for pitch in (0, 6))
    assert 12 * math.log2(high / low) > 4
