"""Penn Treebank tags from a log-linear chain model."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from safetensors.torch import load_file
from torch import Tensor

from torchtts._support.paths import EMBEDDED
from torchtts.functional import ragged
from torchtts.functional.search import cheapest_path
from torchtts.nn.log_linear import LogLinear, code, conjoin
from torchtts.text.en.language import TAGS

WEIGHTS = EMBEDDED / "text" / "tagger.safetensors"


@lru_cache(maxsize=20_000)
def _attributes(form: str) -> tuple[int, ...]:
    """Hashes of the word, its shape (such as "Xx-0"), its last one to four letters, and its first two and four."""
    zeroed = re.sub(r"\d", "0", form)
    lower = zeroed.lower()
    classes = re.sub("[a-z]", "x", re.sub("[A-Z]", "X", zeroed))
    shape = re.sub(r"(.)\1+", r"\1", classes)
    return tuple(map(code, (lower, shape, lower[-1:], lower[-2:], lower[-3:], lower[-4:], lower[:2], lower[:4])))


def features(sentences: Sequence[Sequence[str]]) -> Tensor:
    """(tokens of all the sentences, templates)."""
    forms = ["", ""] + [form for sentence in sentences for form in (*sentence, "", "")]
    table = np.array([_attributes(form) for form in forms], dtype=np.int64)
    here = np.flatnonzero([bool(form) for form in forms])
    word, shape, *affixes = table[here].T
    left, left_shape, _, left_2, left_3, *_ = table[here - 1].T
    right, right_shape, _, right_2, right_3, *_ = table[here + 1].T
    singles = [word, shape, *affixes, left, right, left_3, right_3, right_2, table[here - 2, 0], table[here + 2, 0]]
    pairs = [(left, word), (word, right), (word, shape), (shape, affixes[1]), (left, affixes[1]), (word, right_shape)]
    return conjoin([*([one] for one in singles), *pairs, (left_shape, shape, right_shape), (left_2, affixes[1])])


class Tagger:
    """`transitions` (to, from) add to the words' own logits."""

    def __init__(self, words: LogLinear, transitions: Tensor) -> None:
        self.words = words
        self.transitions = transitions

    def __call__(self, sentences: Sequence[Sequence[str]]) -> list[list[str]]:
        """Tag sentences of tokens; neither may be empty."""
        logits, lengths = ragged.pad(self.words(features(sentences)).split([len(sentence) for sentence in sentences]))
        paths = cheapest_path(-logits, -self.transitions.T[None, None], lengths).tolist()
        return [[TAGS[tag] for tag in path[: len(sentence)]] for path, sentence in zip(paths, sentences, strict=True)]


@cache
def tagger() -> Tagger:
    tensors = load_file(WEIGHTS)
    return Tagger(LogLinear.unpacked(tensors), tensors["transitions"])
