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
    table = tomllib.loads((Path(__file__).parent / "data" / "words.toml").read_text("utf-8"))
    slots = {name.removesuffix("s"): words.split() for name, words in table.items()}
    for kind, present, past in (("transitive_verb", "take", "took"), ("intransitive_verb", "go", "went")):
        slots[present], slots[past] = ([verb.split("/")[tense] for verb in slots[kind]] for tense in (0, 1))
    frames = _LONG_FRAMES if long_words else _SHORT_FRAMES
    chance = random.Random(seed)
    sentences: dict[str, None] = {}
    while len(sentences) < count:
        text = re.sub(r"{(\w+)}", lambda slot: chance.choice(slots[slot[1]]), frames[len(sentences) % len(frames)])
        sentences[text[0].upper() + text[1:]] = None
    return list(sentences)
