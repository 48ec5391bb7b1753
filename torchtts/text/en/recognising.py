"""Tell when a corpus is plainly not English."""

import re
from collections.abc import Sequence

from torchtts.errors import Error
from torchtts.text.en.dictionary import lookup
from torchtts.text.lexicon import Lexicon

_MOST_TEXTS = 200  # That are looked at.
_LONGEST_TEXT = 1000  # Characters of each.
_LEAST_WORDS = 20  # Fewer tell nothing.
# Few other languages have these, and they make up a fifth of English text.
_TELLING = frozenset("the and to that you with it he she this for not are they have his my what".split())
_LEAST_TELLING = 0.04  # A text is English if this share of its words are telling,
_LEAST_KNOWN = 0.8  # or if this share are in the dictionary.


def check_english(texts: Sequence[str], lexicon: Lexicon) -> None:
    sample = texts[:: 1 + len(texts) // _MOST_TEXTS]
    words = re.findall(r"[^\W\d_]+", " ".join(text[:_LONGEST_TEXT] for text in sample).lower())
    if len(words) < _LEAST_WORDS or sum(word in _TELLING for word in words) >= _LEAST_TELLING * len(words):
        return
    if sum(bool(lookup(word) or lexicon.phones(word)) for word in words) < _LEAST_KNOWN * len(words):
        raise Error(
            f'The transcripts do not look like English ("{" ".join(sample[0].split())[:50]}"). '
            "Give their language, as in --language de. If they are English, give --language en."
        )
