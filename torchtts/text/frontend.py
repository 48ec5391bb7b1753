"""Text to `Utterance`: the same front end for building and for speaking."""

from collections.abc import Sequence

import torch

from torchtts.functional import ragged
from torchtts.text.lexicon import Lexicon
from torchtts.text.pronunciation import pronounce
from torchtts.text.reading import read
from torchtts.text.sentences import Draft
from torchtts.text.syntax import analyse_syntax
from torchtts.utterance import Sentence, Utterance

_TOKENS_AT_ONCE = 4000


@torch.no_grad()
def complete(drafts: Sequence[Draft], lexicon: Lexicon) -> list[Sentence]:
    """Tag, parse and pronounce."""
    for group in ragged.buckets([len(draft.tokens) for draft in drafts], _TOKENS_AT_ONCE):
        analyse_syntax([drafts[index] for index in group])
    pronounce(drafts, lexicon)
    return [draft.sentence for draft in drafts]


def analyse(texts: Sequence[str], lexicon: Lexicon | None = None, *, ssml: bool = False) -> list[Utterance]:
    lexicon = lexicon or Lexicon()
    drafts = [list(read(text, lexicon, ssml=ssml)) for text in texts]
    complete([draft for group in drafts for draft in group], lexicon)
    return [Utterance(text, [draft.sentence for draft in group]) for text, group in zip(texts, drafts, strict=True)]
