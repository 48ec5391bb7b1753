from tests.helpers import RATE, embedded_takes
from torchtts.evaluation.speaker import speaker_likeness
from torchtts.functional.filters import resample


def test_likeness_tells_speakers_apart():
    waves = [wave for _, wave in embedded_takes()[:40]]
    another = [resample(wave, RATE + 3000, RATE) for wave in waves[20:]]
    assert speaker_likeness(waves[:20], waves[20:]) > 0.8 > 0.5 > speaker_likeness(waves[:20], another)
