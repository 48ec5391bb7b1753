"""The tables in `data/readings.toml`, which hold what the rules know of English."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

TABLES: dict[str, Any] = tomllib.loads((Path(__file__).parents[1] / "data" / "readings.toml").read_text("utf-8"))


@cache
def word_set(name: str) -> frozenset[str]:
    return frozenset(TABLES["lists"][name].split())


FUNCTION_WORDS = word_set("function_words")
STARTERS = word_set("sentence_starters")
SMALL_WORDS = FUNCTION_WORDS | STARTERS
EVERYDAY_WORDS = SMALL_WORDS | word_set("short_words") | word_set("stressed")
