"""Each method of synthesis, as its three stages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from torchtts.parts import Parts
from torchtts.prosody.hme_targets import hme_targets
from torchtts.prosody.script import Script
from torchtts.prosody.targets import Targets
from torchtts.selection.inventory import Selection
from torchtts.selection.search import HalfPhoneSearch
from torchtts.waveform.concatenation import Concatenation
from torchtts.waveform.fusing import Fusion
from torchtts.waveform.rendered import Rendered

Stage = TypeVar("Stage")


@dataclass(frozen=True)
class Method:
    """`needs` names the extra models that a build must train for it."""

    targets: Callable[[Parts, Script], Targets]
    select: Callable[[Parts, Targets], Selection] | None
    render: Callable[[Parts, Targets, Selection | None], Rendered]
    needs: tuple[str, ...] = ()


METHODS = {
    "hybrid": Method(hme_targets, HalfPhoneSearch(), Concatenation(smoothing=4, fusion=Fusion(blend=2))),
}


def tuned(stage: Stage, settings: Mapping[str, float]) -> Stage:
    """A copy of a method or stage with other numbers, named by their paths, such as "select.join.f0"."""
    for path, value in settings.items():
        name, _, rest = path.partition(".")
        old = getattr(stage, name)
        stage = replace(stage, **{name: tuned(old, {rest: value}) if rest else value})  # type: ignore[type-var]
    return stage
