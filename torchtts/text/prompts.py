"""Sentences and their phones without tags or parses, for choosing prompts from very long texts."""

import re
from collections.abc import Iterator
from itertools import islice

from torchtts.data.phone_set import Pronunciation
from torchtts.text.frontend import Frontend
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon

_SENTENCES_AT_ONCE = 2000


def sentence_phones(text: str, frontend: Frontend | None = None) -> Iterator[tuple[str, list[Pronunciation]]]:
    """Each whole sentence as it is written, with its words' phones. Lines may start with `id|`."""
    frontend = frontend or frontend_for()
    lexicon = Lexicon()
    text = re.sub(r"(?m)^[\w.-]+\|", "", text)
    drafts = frontend.read(text, lexicon)
    was_open = False
    while group := list(islice(drafts, _SENTENCES_AT_ONCE)):
        frontend.pronounce(group, lexicon)
        for draft in group:
            words = draft.sentence.words
            if not was_open and draft.sentence.tone != "open":
                start = words[0].span[0]
                end = max(token.span[1] for token in draft.tokens)
                yield " ".join(text[start:end].split()).removesuffix(' "'), [word.phones for word in words]
            was_open = draft.sentence.tone == "open"
