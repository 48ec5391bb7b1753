"""A recipe's TOML file. voiceA.toml shows every setting."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from torchtts.building.settings import BuildSettings, updated
from torchtts.errors import Error
from torchtts.io.files import read_text

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class DataRule:
    """Which recordings are taken: those whose names match `ids`, up to `seconds` of them by `choice`."""

    ids: str = "*"
    seconds: float = 0.0
    choice: str = "random"


@dataclass(frozen=True)
class Takes:
    """How `recipes.demo` makes the embedded voice's recordings.

    Attributes:
        speaker: a Piper voice.
        prompts: a file in this folder, with a sentence a line.
        attempts: how often a prompt is spoken before it is given up.
    """

    speaker: str = ""
    prompts: str = ""
    attempts: int = 2
    holdout: int = 25
    opus_bits_a_second: int = 40_000


@dataclass(frozen=True)
class Recipe:
    data: DataRule = DataRule()
    build: BuildSettings = field(default_factory=BuildSettings)
    takes: Takes = Takes()
    about: dict[str, str] = field(default_factory=dict)


def read_recipe(name: str) -> Recipe:
    """By the name of one in this folder, or by the path of a TOML file."""
    path = Path(name) if name.lower().endswith(".toml") else FOLDER / f"{name}.toml"
    if not path.is_file():
        known = ", ".join(sorted(own.stem for own in FOLDER.glob("*.toml")))
        raise Error(f'There is no recipe "{name}". Give one of {known}, or a TOML file.')
    try:
        recipe = updated(Recipe(), tomllib.loads(read_text(path)), str(path))
    except tomllib.TOMLDecodeError as error:
        raise Error(f"{path}: {error}") from None
    if recipe.data.choice not in ("random", "greedy"):
        raise Error(f'{path}: choice must be "random" or "greedy", not "{recipe.data.choice}".')
    return recipe
