"""Carrier phrases for the diphones that a script lacks (Bonn 2.1)."""

from collections.abc import Iterable, Sequence

from torchtts.data.phone_set import Pronunciation, without_stress
from torchtts.text.en.dictionary import entries, lookup

CARRIER = "Please say {} again."


def carrier_phrases(sentences: Iterable[Sequence[Pronunciation]]) -> list[str]:
    """Phrases around short dictionary words, for the diphones that English words have but not `sentences`."""

    def diphones(phones: Iterable[str]) -> set[tuple[str, str]]:
        names = [without_stress(phone) for phone in phones]
        return set(zip(names, names[1:], strict=False))

    covered = {pair for words in sentences for pair in diphones(phone for word in words for phone in word)}
    # A word that has a plural and a past is probably an ordinary one and not a name.
    known = entries()
    ordinary = [
        word
        for word in known
        if word.isalpha() and len(word) > 2 and any(word + end in known for end in ("ed", "ing", "ly", "ness"))
    ]
    phrases = []
    for word in sorted(ordinary, key=len):
        if new := diphones(lookup(word)[0]) - covered:
            covered |= new
            phrases.append(CARRIER.format(word))
    return phrases
