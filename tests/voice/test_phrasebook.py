import pytest
import torch

from torchtts.data.spans import joins


@pytest.fixture(scope="module")
def take(voice):
    """A plain statement, all of which may be used."""
    takes = (take for take in voice.folder.takes if take.is_used and take.alignment_cost.isfinite().all())
    return next(take for take in takes if take.text[-1] == "." and take.text[:-1].replace(" ", "").isalpha())


def as_recorded(voice, text, **options):
    """The speech, if it is one stretch of a recording and no unit of it was fused."""
    speech = voice.synthesize(text, **options)
    is_whole = not joins(speech.units) and all(len(unit.sources) == 1 for unit in speech.units)
    return speech if is_whole else None


def test_a_recorded_sentence_is_the_recording_itself(voice, take):
    speech = as_recorded(voice, take.text.lower().rstrip("."))
    first, last = speech.units[0], speech.units[-1]
    assert not joins(speech.units) and first.sources[0].recording == take.id
    times = first.start, last.end, first.sources[0].start - take.offset, last.sources[0].end - take.offset
    start, end, own_start, own_end = (round(time * voice.sample_rate) for time in times)
    recorded = voice.folder.audio[take.start + own_start : take.start + own_end] / 32768
    torch.testing.assert_close(speech.audio[start:end], recorded, atol=0.02, rtol=0)
    assert [word.text for word in speech.words] == take.text.lower().rstrip(".").split()
    assert len(speech.audio) > end + voice.sample_rate / 10 and all(
        50 <= hertz < 600 for _, hertz in speech.target_f0()
    )


def test_a_recorded_sentence_takes_its_place_among_others(voice, take):
    alone = voice.synthesize(take.text, sample_rate=8000)
    mixed = voice.synthesize(f"Zebras juggle. {take.text} Zebras juggle.", sample_rate=8000)
    start = round((mixed.words[2].start - alone.words[0].start) * 8000)
    assert [word.text for word in mixed.words[2:-2]] == [word.text for word in alone.words]
    torch.testing.assert_close(mixed.audio[start : start + 4000], alone.audio[:4000])


def test_another_sentence_or_delivery_is_synthesised(voice, take):
    def is_found(text, **options):
        synthesizer = voice.synthesizer(**options)
        [draft] = synthesizer.read(text)
        [predicted] = synthesizer.predict([draft])
        return bool(synthesizer.recorded and synthesizer.recorded(draft.sentence, predicted, voice.sample_rate))

    first, rest = take.text.split(" ", 1)
    assert is_found(take.text) and not is_found(take.text[:-1] + "?") and not is_found(rest)
    assert is_found(take.text.upper()) and is_found(f"*{first}* {rest}", markup="none")
    assert not is_found(f"*{first}* {rest}")
    assert not is_found(take.text, rate=1.2) and not is_found(take.text, method="fusion")
    for marked in (
        f"<emphasis>{first}</emphasis>",
        f'{first}<break time="1s"/>',
        f'<phoneme ph="zu">{first}</phoneme>',
    ):
        assert not is_found(f"<speak>{marked} {rest}</speak>", ssml=True)
