"""Semantically unpredictable sentences: grammatical, but no word can be guessed from the others."""

import random
import re
import tomllib
from pathlib import Path

_SHORT_FRAMES = (
    "the {noun} {went} {preposition} the {adjective} {noun}.",
    "the {adjective} {noun} {took} the {noun}.",
    "{take} the {noun} and the {noun}.",
    "{question} does the {noun} {take} the {adjective} {noun}?",
    "the {noun} {took} the {noun} that {went}.",
)
_LONG_FRAMES = (
    "her {long_adjective} {long_noun} {took} my {noun} {preposition} his {long_noun}.",
    "we {took} your {adjective} {long_noun}, but this {long_noun} {went}.",
    "every {long_noun} should {take} one {long_adjective} {noun}.",
    "that {adjective} {noun} was too {long_adjective} to {go} {preposition} our {long_noun}.",
    "if you {take} their {long_noun}, some {long_adjective} {noun} will {go}.",
    "can my {long_noun} {go} {preposition} each {adjective} {noun}?",
    "they {went} {preposition} the {long_noun} of the {long_adjective} {long_noun}.",
    "I {took} no {noun}, and she {took} the most {long_adjective} {long_noun}.",
)


def unpredictable_sentences(count: int, seed: int = 0, *, long_words: bool = False) -> list[str]:
    """Return `count` different sentences; the same seed gives the same ones."""
    words = _words_by_slot()
    frames = _LONG_FRAMES if long_words else _SHORT_FRAMES
    chance = random.Random(seed)
    sentences: dict[str, None] = {}  # A set that keeps its order.
    while len(sentences) < count:
        frame = frames[len(sentences) % len(frames)]
        text = re.sub(r"{(\w+)}", lambda slot: chance.choice(words[slot[1]]), frame)
        sentences[text[0].upper() + text[1:]] = None
    return list(sentences)


def _words_by_slot() -> dict[str, list[str]]:
    """What may fill each slot of the frames. A verb's slot is named by an example of its kind and tense."""
    table = tomllib.loads((Path(__file__).parent / "data" / "words.toml").read_text("utf-8"))
    words = {name.removesuffix("s"): listed.split() for name, listed in table.items()}
    for kind, present, past in (("transitive_verb", "take", "took"), ("intransitive_verb", "go", "went")):
        tenses = [verb.split("/") for verb in words[kind]]
        words[present] = [forms[0] for forms in tenses]
        words[past] = [forms[1] for forms in tenses]
    return words
