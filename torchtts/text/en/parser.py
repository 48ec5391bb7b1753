"""A small dependency parser: each word scores every other as its head."""

from collections.abc import Sequence
from functools import cache

import torch
from safetensors.torch import load_file
from torch import Tensor, nn

from torchtts._support.paths import EMBEDDED
from torchtts.functional import ragged
from torchtts.nn.log_linear import code
from torchtts.nn.recurrent import TwoWayGRU
from torchtts.nn.weights import restore
from torchtts.text.en.language import TAGS

WEIGHTS = EMBEDDED / "text" / "parser.safetensors"
VOCABULARY = 2000  # Words.
_EMBEDDING = 32  # Channels of a word, and of a tag.
_STATE = 64  # Channels of a GRU in each direction.
_ROLE = 80  # Channels that describe a token as a dependant, and as a head.
_REACH = 12  # Tokens. Heads that lie further away count as equally far.
_DISTANCES = 2 * _REACH + 1
_DROPOUT = 0.1
_TEMPERATURE = 4  # Of the match between what a dependant wants and what a head is.
_IMPOSSIBLE = -1e9  # A logit.
_TAG_INDEX = {tag: index for index, tag in enumerate(TAGS)}


class Parser(nn.Module):
    vocabulary: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("vocabulary", torch.zeros(VOCABULARY, dtype=torch.long))
        self.words = nn.Embedding(VOCABULARY + 1, _EMBEDDING)  # The last stands for every other word.
        self.tags = nn.Embedding(len(TAGS), _EMBEDDING)
        self.layers = nn.ModuleList([TwoWayGRU(2 * _EMBEDDING, _STATE), TwoWayGRU(2 * _STATE, _STATE)])
        self.roles = nn.Sequential(nn.Linear(2 * _STATE, 2 * _ROLE), nn.ReLU(), nn.Dropout(_DROPOUT))
        self.wanted = nn.Linear(_ROLE, _ROLE + _DISTANCES)

    def encode(self, sentences: Sequence[Sequence[str]], tags: Sequence[Sequence[str]]) -> list[Tensor]:
        """Each sentence as (tokens, 2) indices of words and tags."""
        codes = torch.tensor([code(form.lower()) for sentence in sentences for form in sentence], device="cpu")
        indices = torch.tensor([_TAG_INDEX[tag] for own in tags for tag in own], device="cpu")
        found = torch.searchsorted(self.vocabulary, codes).clamp(max=VOCABULARY - 1)
        known = torch.where(self.vocabulary[found] == codes, found, VOCABULARY)
        return list(torch.stack([known, indices], 1).split([len(sentence) for sentence in sentences]))

    def forward(self, tokens: Tensor, lengths: Tensor) -> Tensor:
        """Logits (batch, dependant, head) for `tokens` (batch, tokens, 2). The root is its own head."""
        state = torch.cat([self.words(tokens[..., 0]), self.tags(tokens[..., 1])], -1)
        for layer in self.layers:
            state = layer(nn.functional.dropout(state, _DROPOUT, self.training), lengths)
        dependant, head = self.roles(state).chunk(2, -1)
        kind, distance = self.wanted(dependant).split([_ROLE, _DISTANCES], -1)
        place = torch.arange(tokens.shape[1], device=tokens.device)
        offset = ((place - place[:, None]).clamp(-_REACH, _REACH) + _REACH).expand(len(tokens), -1, -1)
        logits: Tensor = kind @ head.mT / _TEMPERATURE + distance.gather(2, offset)
        return logits.masked_fill(~ragged.length_mask(lengths, len(place))[:, None], _IMPOSSIBLE)

    def parse(self, sentences: Sequence[Sequence[str]], tags: Sequence[Sequence[str]]) -> list[list[int]]:
        """The index of each token's head, and -1 for the one root."""
        tokens, lengths = ragged.pad(self.encode(sentences, tags))
        scores = self(tokens, lengths).log_softmax(-1)
        padding = ~ragged.length_mask(lengths, tokens.shape[1])
        root = scores.diagonal(dim1=1, dim2=2).masked_fill(padding, -torch.inf).argmax(1, keepdim=True)
        scores.diagonal(dim1=1, dim2=2).fill_(_IMPOSSIBLE)
        heads = _without_cycles(scores.argmax(-1).scatter(1, root, root), scores, root, padding)
        rows = heads.scatter(1, root, -1).tolist()
        return [row[: len(sentence)] for row, sentence in zip(rows, sentences, strict=True)]


def _without_cycles(heads: Tensor, scores: Tensor, root: Tensor, padding: Tensor) -> Tensor:
    """Make trees of `heads` (batch, tokens). Each round opens one cycle in every sentence, by the cheapest change.

    `scores` are (batch, dependant, head), `root` is (batch, 1), and `padding` is (batch, tokens).
    """
    while True:
        ancestor = heads
        for _ in range(heads.shape[1].bit_length()):  # Each step doubles the generations.
            ancestor = ancestor.gather(1, ancestor)
        is_rooted = ancestor == root
        if (is_rooted | padding).all():
            return heads
        best_score, best_head = scores.masked_fill(~is_rooted[:, None], -torch.inf).max(-1)
        own_score = scores.gather(2, heads[..., None])[..., 0]
        loss, word = (own_score - best_score).masked_fill(is_rooted | padding, torch.inf).min(1, keepdim=True)
        heads = heads.scatter(1, word, torch.where(loss.isfinite(), best_head.gather(1, word), heads.gather(1, word)))


@cache
def parser() -> Parser:
    return restore(Parser, load_file(WEIGHTS))
