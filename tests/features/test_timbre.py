import pytest
import torch

from torchtts.building.pretrained import Pretrained
from torchtts.features.envelopes import BANDS
from torchtts.features.timbre import KINDS, Timbre, phone_envelopes, phone_kinds
from torchtts.text.en.phones import PHONE_SET


@pytest.fixture(scope="module")
def reference():
    return Pretrained().clarifier(PHONE_SET).reference


def fitted(voice, reference, speed):
    """The timbre of the embedded recordings, as if they were played so many times as fast."""
    folder = voice.folder
    takes = [take for take in folder.takes if take.is_used][:30]
    takes = [type(take)(**vars(take) | {"edges": take.edges / speed}) for take in takes]
    rate = round(folder.sample_rate * speed)
    return Timbre.fit(*phone_envelopes(takes, folder.audio, rate, folder.median_f0, PHONE_SET), reference, PHONE_SET)


@pytest.mark.parametrize("speed", [0.9, 1.0, 1.2])
def test_the_scale_follows_the_length_of_the_vocal_tract(voice, reference, speed):
    assert float(fitted(voice, reference, speed).scale) == pytest.approx(speed, abs=0.03)


def test_another_microphone_is_taken_out(reference):
    microphone = torch.linspace(2, -3, BANDS)
    timbre = Timbre.fit(reference + microphone, torch.full((len(PHONE_SET),), 100.0), reference, PHONE_SET)
    kinds = phone_kinds(PHONE_SET, reference.device)
    removed = timbre.removed_from((reference + microphone)[None], kinds[None])[0]
    torch.testing.assert_close(removed, reference, atol=1e-3, rtol=0)


def test_a_kind_of_sound_that_was_never_recorded_gets_the_mean_offset(reference):
    counts = torch.zeros(len(PHONE_SET))
    counts[PHONE_SET.index["AA"]] = 50
    timbre = Timbre.fit(reference + 1, counts, reference, PHONE_SET)
    assert timbre.offsets.isfinite().all()
    torch.testing.assert_close(timbre.offsets, timbre.offsets[0].expand(KINDS, -1))
