"""A method of synthesis is three stages, each of which takes one value and returns the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from torchtts.data.context import Context
from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.data.waveform import Waveform
from torchtts.errors import Error

# Settings that an earlier release offered under another name. Programs and stored voices still use them.
_RENAMED = {"usual_f0": "median_f0", "doubt": "defects"}


@dataclass(frozen=True, eq=False)
class Method:
    """`Voice.method` gives one, and every speaking call takes one as its `method`. Any function can be a stage.

    Attributes:
        plays_recordings: whether a sentence that the speaker recorded whole is played as it is, without the stages.
        makes_missing_phones: whether the stages are given phones that were never recorded, and not stand-ins for them.
    """

    targets: Callable[[Context], Targets]
    select: Callable[[Targets], Selection]
    render: Callable[[Selection], Waveform]
    plays_recordings: bool = False
    makes_missing_phones: bool = False

    def __call__(self, context: Context) -> Waveform:
        return self.render(self.select(self.targets(context)))

    def tuned(self, settings: Mapping[str, Any]) -> "Method":
        """A copy with other stages or settings, each named by its path, such as "select" or "select.join.f0"."""
        method = self
        for path, value in settings.items():
            names = [_RENAMED.get(name, name) for name in path.split(".")]
            method = _with_setting(method, names, value, path)
        return method

    def seeded(self, seed: int) -> "Method":
        """A copy that gives another delivery for each `seed`, in every stage that has a setting of that name."""
        stages = [name for name in ("targets", "select", "render") if "seed" in _settings(getattr(self, name))]
        if not stages:
            raise Error('This method has only one delivery. A seed works with "hybrid", "hme" and "fusion".')
        return self.tuned({f"{name}.seed": seed for name in stages} | {"plays_recordings": False})


def _settings(stage: Any) -> list[str]:
    return [field.name for field in fields(stage)] if is_dataclass(stage) else []


def _with_setting(stage: Any, names: Sequence[str], value: Any, path: str) -> Any:
    name, *deeper = names
    known = _settings(stage)
    if name not in known:
        raise Error(f'There is no setting "{path}". In place of "{name}" there is {", ".join(known) or "nothing"}.')
    if deeper:
        value = _with_setting(getattr(stage, name), deeper, value, path)
    return replace(stage, **{name: value})
