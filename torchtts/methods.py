"""Each method of synthesis, as its three stages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from torchtts.parts import Parts
from torchtts.prosody.binned_targets import binned_targets
from torchtts.prosody.codebook_targets import codebook_targets
from torchtts.prosody.hme_targets import HmeTargets
from torchtts.prosody.script import Script
from torchtts.prosody.targets import Targets
from torchtts.prosody.tree_targets import context_only, trajectory_targets
from torchtts.selection.clusters import ClusterSearch
from torchtts.selection.inventory import Selection
from torchtts.selection.search import HalfPhoneSearch
from torchtts.selection.trajectory import TrajectorySearch
from torchtts.selection.variable import VariableSearch
from torchtts.waveform.concatenation import Concatenation
from torchtts.waveform.fusing import Fusion
from torchtts.waveform.rendered import Rendered
from torchtts.waveform.shaping import Shaping
from torchtts.waveform.vocoder import Vocoder

Stage = TypeVar("Stage")


@dataclass(frozen=True)
class Method:
    """`needs` names the extra models that a build must train for it."""

    targets: Callable[[Parts, Script], Targets]
    select: Callable[[Parts, Targets], Selection] | None
    render: Callable[[Parts, Targets, Selection | None], Rendered]
    needs: tuple[str, ...] = ()


METHODS = {
    "hybrid": Method(
        HmeTargets(),
        HalfPhoneSearch(),
        Concatenation(
            drift=0.35,
            duration=0.5,
            tolerance=1.4,
            smoothing=8,
            fusion=Fusion(share=0.5, poor=21.0, blend=3, emphasis=0.6),
            shaping=Shaping(),
        ),
    ),
    "fusion": Method(
        codebook_targets,
        HalfPhoneSearch(f0=2.0, long=2.0, best=10),
        Concatenation(f0=1.0, duration=1.0, smoothing=2, fusion=Fusion(share=1.0, emphasis=0.2)),
        needs=("durations", "codebook"),
    ),
    "hme": Method(
        HmeTargets(), HalfPhoneSearch(best=1), Concatenation(f0=0.5, duration=0.7, tolerance=1.1, smoothing=4)
    ),
    "trajectory": Method(
        trajectory_targets, TrajectorySearch(), Concatenation(fusion=Fusion(blend=1)), needs=("durations", "frames")
    ),
    "cluster": Method(context_only, ClusterSearch(), Concatenation(), needs=("clusters",)),
    "parametric": Method(trajectory_targets, None, Vocoder(), needs=("durations", "frames")),
    "variable": Method(binned_targets, VariableSearch(), Concatenation(), needs=("bins",)),
}


def tuned(stage: Stage, settings: Mapping[str, float]) -> Stage:
    """A copy of a method or stage with other numbers, named by their paths, such as "select.join.f0"."""
    for path, value in settings.items():
        name, _, rest = path.partition(".")
        old = getattr(stage, name)
        stage = replace(stage, **{name: tuned(old, {rest: value}) if rest else value})  # type: ignore[type-var]
    return stage
