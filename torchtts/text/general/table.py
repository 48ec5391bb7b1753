"""A language's table: its TOML file, laid over tables/common.toml, which explains every key."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from torchtts.text.general.cldr import lineage

FOLDER = Path(__file__).with_name("tables")

Section = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Table:
    """The sections of the file. `is_common` says that the language has no file of its own."""

    is_common: bool
    words: Section
    numbers: Section
    rule_sets: Section
    cues: Section
    declension: Section
    fractions: Section
    dates: Section
    times: Section
    quantities: Section
    units: Section
    scales: Section
    currencies: Section
    signs: Section
    addresses: Section
    abbreviations: Section
    spelling: Section
    rules: list[Section]


@cache
def table_for(code: str) -> Table:
    """A regional variety's file need only hold what differs from its language's."""
    paths = [path for name in reversed(lineage(code)) if (path := FOLDER / f"{name}.toml").is_file()]
    sections: Section = {}
    for path in (FOLDER / "common.toml", *paths):
        sections = _laid_over(sections, tomllib.loads(path.read_text("utf-8")))
    return Table(is_common=not paths, **sections)


def _laid_over(general: Section, special: Section) -> Section:
    """Sections are merged, the special lists come before the general ones, and other values are replaced."""
    merged = dict(general)
    for key, value in special.items():
        if isinstance(value, dict):
            merged[key] = _laid_over(general.get(key, {}), value)
        elif isinstance(value, list):
            merged[key] = value + general.get(key, [])
        else:
            merged[key] = value
    return merged
