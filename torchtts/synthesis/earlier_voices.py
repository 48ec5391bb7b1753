"""The default method of voices in formats 1 and 2, which go on sounding as they did until they are built again."""

from torchtts.prosody.hme_targets import HmeTargets
from torchtts.selection.search import HalfPhoneSearch
from torchtts.synthesis.method import Method
from torchtts.synthesis.models import VoiceModels
from torchtts.waveform.concatenation import Concatenation
from torchtts.waveform.fusing import Fusion
from torchtts.waveform.mending import Mending
from torchtts.waveform.shaping import Shaping

_WITH_A_MENDER = {
    "select.likelihood": 0.9,
    "select.short": 16.0,
    "select.f0": 7.0,
    "render.drift": 0.35,
    "render.shaping.spectrum": 0.4,
    "render.shaping.formants": 0.0,
}


def earlier_hybrid(models: VoiceModels) -> Method:
    method = Method(
        HmeTargets(models.acoustic, models.median_f0, models.contour),
        HalfPhoneSearch(models.inventory, f0=12.0),
        Concatenation(
            models.inventory,
            drift=0.45,
            duration=0.5,
            tolerance=1.4,
            smoothing=8,
            fusion=Fusion(share=0.5, poor=21.0, blend=3, emphasis=0.6),
            shaping=Shaping(models.inventory),
        ),
        plays_recordings=True,
    )
    if not models.mender:
        return method
    return method.tuned(_WITH_A_MENDER | {"render.mending": Mending(models.inventory, models.mender)})
