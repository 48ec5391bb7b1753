"""The built-in methods, each as its three stages."""

from collections.abc import Iterable

from torchtts.data.selection import no_units
from torchtts.prosody.binned_targets import BinnedTargets
from torchtts.prosody.codebook_targets import CodebookTargets
from torchtts.prosody.hme_targets import HmeTargets
from torchtts.prosody.tree_targets import FlatTargets, TrajectoryTargets
from torchtts.selection.clusters import ClusterSearch
from torchtts.selection.joins import JoinCost
from torchtts.selection.search import HalfPhoneSearch
from torchtts.selection.trajectory import TrajectorySearch
from torchtts.selection.variable import VariableSearch
from torchtts.synthesis.earlier_voices import earlier_hybrid
from torchtts.synthesis.method import Method
from torchtts.synthesis.models import VoiceModels
from torchtts.waveform.clarifying import Clarifying
from torchtts.waveform.concatenation import Concatenation
from torchtts.waveform.fusing import Fusion
from torchtts.waveform.shaping import Shaping
from torchtts.waveform.vocoder import Vocoder


def hybrid(models: VoiceModels) -> Method:
    """The best of all the papers, by measurement."""
    if not models.clarifier:
        return earlier_hybrid(models)
    filtering = Clarifying(models.inventory, models.clarifier, models.timbre, harmonics=0.9)
    return joined_units(models).tuned({"render.mending": filtering, "makes_missing_phones": True})


def joined_units(models: VoiceModels) -> Method:
    """`hybrid` without its filter, which learns from what this gives."""
    return Method(
        HmeTargets(models.acoustic, models.median_f0, models.contour, length=1.04, deepest=5.0),
        HalfPhoneSearch(
            models.inventory,
            likelihood=0.7,
            f0=10.0,
            unvoiced=15.0,
            short=26.0,
            defects=1.2,
            join=JoinCost(spectrum=8.0, f0=50.0),
        ),
        Concatenation(
            models.inventory,
            drift=0.45,
            duration=0.5,
            tolerance=1.4,
            smoothing=8,
            fusion=Fusion(share=0.5, poor=24.0, blend=4, emphasis=0.6),
            # At rest, so that programs which set "render.shaping.spectrum" go on working.
            shaping=Shaping(models.inventory, spectrum=0.0, level=0.0, formants=0.0),
        ),
        plays_recordings=True,
    )


def fusion(models: VoiceModels) -> Method:
    """Toshiba 2."""
    return Method(
        CodebookTargets(models.durations, models.codebook, models.median_f0),
        HalfPhoneSearch(models.inventory, f0=2.0, long=2.0, best=10),
        Concatenation(models.inventory, f0=1.0, duration=1.0, smoothing=2, fusion=Fusion(share=1.0, emphasis=0.2)),
    )


def hme(models: VoiceModels) -> Method:
    """Lessac 3.4 and 4.4."""
    return Method(
        HmeTargets(models.acoustic, models.median_f0),
        HalfPhoneSearch(models.inventory, best=1),
        Concatenation(models.inventory, f0=0.5, duration=0.7, tolerance=1.1, smoothing=4),
    )


def trajectory(models: VoiceModels) -> Method:
    """CMU 2.3."""
    return Method(
        TrajectoryTargets(models.durations, models.frames, models.median_f0),
        TrajectorySearch(models.inventory, models.recorded_frames),
        Concatenation(models.inventory, fusion=Fusion(blend=1)),
    )


def cluster(models: VoiceModels) -> Method:
    """CMU 2.1."""
    return Method(
        FlatTargets(models.median_f0),
        ClusterSearch(models.inventory, models.clusters),
        Concatenation(models.inventory),
    )


def parametric(models: VoiceModels) -> Method:
    """CMU 2.2."""
    return Method(
        TrajectoryTargets(models.durations, models.frames, models.median_f0),
        no_units,
        Vocoder(models.inventory.sample_rate),
    )


def variable(models: VoiceModels) -> Method:
    """Javiss 5 and 6."""
    return Method(
        BinnedTargets(models.bins("duration"), models.bins("f0"), models.median_f0),
        VariableSearch(models.inventory),
        Concatenation(models.inventory),
    )


METHODS = {method.__name__: method for method in (hybrid, fusion, hme, trajectory, cluster, parametric, variable)}

# The models that a build trains only for these methods.
_EXTRA_MODELS = {
    "fusion": ("durations", "codebook"),
    "trajectory": ("durations", "frames"),
    "cluster": ("clusters",),
    "parametric": ("durations", "frames"),
    "variable": ("bins",),
}


def extra_models(methods: Iterable[str]) -> list[str]:
    return sorted({name for method in methods for name in _EXTRA_MODELS.get(method, ())})
