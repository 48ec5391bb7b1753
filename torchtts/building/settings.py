"""The choices of a build. A recipe's TOML file shows and sets them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from torchtts._support.paths import PRETRAINED
from torchtts.errors import Error, warn
from torchtts.training.schedule import Schedule

Settings = TypeVar("Settings")
_RETIRED = ("mender", "mend_below_minutes")  # Recipes for an earlier release may still set them.
# The TOML types in which each type of setting may be written.
_WRITTEN_AS: dict[type, tuple[type, ...]] = {
    bool: (bool,),
    int: (int,),
    float: (int, float),
    str: (str,),
    Path: (str,),
    tuple: (list,),
    dict: (dict,),
}


@dataclass(frozen=True)
class Sizes:
    """The shipped models can only be started from at their own sizes, which are these. Others start from nothing.

    Attributes:
        width, groups, experts: of the HME and its encoder.
        marker: the widths of the pitch marker's two layers.
    """

    width: int = 128
    groups: int = 2
    experts: int = 3
    marker: tuple[int, int] = (96, 48)

    @property
    def fit_shipped_hme(self) -> bool:
        return replace(self, marker=Sizes.marker) == Sizes()

    @property
    def fit_shipped_marker(self) -> bool:
        return self.marker == Sizes.marker


@dataclass(frozen=True)
class BuildSettings:
    """Everything about a build but its recordings.

    Attributes:
        clean: whether steady noise and late echo are reduced, where the recordings have them.
        flat_start: whether the aligner and the pitch marker learn from the recordings alone, as in the papers.
        pretrained: the folder of the models to start from.
        weights: settings of the default method, by the paths that `Method.tuned` takes.
    """

    clean: bool = True
    flat_start: bool = False
    pretrained: Path = PRETRAINED
    sizes: Sizes = Sizes()
    marker: Schedule = Schedule(epochs=1.0, least_steps=20, most_steps=300, learning_rate=2e-3, validate_every=100)
    hme: Schedule = Schedule(epochs=30.0, least_steps=20, most_steps=500, learning_rate=2e-3, weight_decay=0.1)
    contour: Schedule = Schedule(
        epochs=25.0,
        least_steps=20,
        most_steps=800,
        learning_rate=6e-3,
        weight_decay=0.4,
        validate_every=50,
        patience=16,
    )
    weights: Mapping[str, float] = field(default_factory=dict)


def updated(settings: Settings, values: Mapping[str, Any], where: str) -> Settings:
    """A copy of nested settings with the `values` of a TOML table."""
    changes = {}
    for name, value in values.items():
        if name in _RETIRED:
            warn(f'{where}: "{name}" has no effect, as a build no longer trains a mender.')
            continue
        if name not in vars(settings):
            raise Error(f'{where}: there is no setting "{name}". There are {", ".join(vars(settings))}.')
        old = getattr(settings, name)
        if is_dataclass(old) and isinstance(value, dict):
            changes[name] = updated(old, value, where)
        elif type(value) in _WRITTEN_AS.get(Path if isinstance(old, Path) else type(old), ()):
            changes[name] = type(old)(value)
        else:
            raise Error(f"{where}: {name} must be like {old!r}, not {value!r}.")
    return replace(settings, **changes)  # type: ignore[type-var]
