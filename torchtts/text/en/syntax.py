"""Run the tagger, the parser and the homograph classifier over sentences."""

import re
from collections.abc import Sequence

from torchtts.text.en import homographs
from torchtts.text.en.parser import parser
from torchtts.text.en.senses import Occurrence, inflected, senses
from torchtts.text.en.tagger import tagger
from torchtts.text.sentences import Draft

_CLITIC = re.compile(r"(?i)(.+?)(n't|'s|'ll|'re|'ve|'d|'m)")


def treebank_forms(draft: Draft) -> tuple[list[str], list[int]]:
    """The tokens as the treebank would split them, and which of them each word starts at."""
    forms: list[str] = []
    starts = []
    for token in draft.tokens:
        if token.kind == "word":
            starts.append(len(forms))
        parts = _CLITIC.fullmatch(token.written) if "'" in token.written else None
        forms += parts.groups() if parts else [token.written]
    return forms, starts


def analyse_syntax(drafts: Sequence[Draft]) -> None:
    """Set each word's tag and head, and the phones of homographs."""
    drafts = [draft for draft in drafts if draft.sentence.words]
    if not drafts:
        return
    sentences, all_starts = zip(*map(treebank_forms, drafts), strict=True)
    all_tags = tagger()(sentences)
    all_heads = parser().parse(sentences, all_tags)
    ambiguous = []
    occurrences = []
    for draft, forms, starts, tags, heads in zip(drafts, sentences, all_starts, all_tags, all_heads, strict=True):
        word_at = {start: index for index, start in enumerate(starts)}
        for word, start in zip(draft.sentence.words, starts, strict=True):
            word.pos = tags[start]
            word.head = word_at.get(heads[start], -1)
            if word.phones:
                continue
            if word.text in senses() and forms[start].lower() == word.text:
                ambiguous.append(word)
                occurrences.append(Occurrence(forms, tags, heads, start))
            elif phones := inflected(word.text, word.pos):
                word.phones = phones
                word.origin = "homograph"
    for word, sense in zip(ambiguous, homographs.choose(occurrences), strict=True):
        word.phones = sense.phones
        word.origin = "homograph"
