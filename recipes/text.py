"""Train the tagger and the parser: python -m recipes.text DATA_DIR

DATA_DIR holds ewt-train.tsv and ewt-dev.tsv (form, UPOS, Penn tag, head, relation).
"""

import argparse
import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import torch
from safetensors.torch import save_file
from torch import Tensor
from torch.nn.functional import cross_entropy

from torchtts._support.progress import progress
from torchtts.functional import ragged
from torchtts.nn.log_linear import LogLinear, code
from torchtts.text.characters import plain_characters
from torchtts.text.en import parser, tagger
from torchtts.text.en.language import TAGS

_WARM_UP = 0.1  # The share of the steps in which the learning rate rises.

_TAGGER_FEATURES = 92_000  # The weaker ones are dropped, to keep the file small.
_RAREST_FEATURE = 3  # Occurrences.
_FEATURE_DROPOUT = 0.3
_TAGGER_BATCH = 2000  # Tokens.

_WORD_DROPOUT = 0.15  # The chance that the parser sees a word as an unknown one.
_MISTAGGED = 0.03  # The chance that it sees a wrong tag, as it will from the tagger.
_CONFUSED_TAGS = 15  # The first of `TAGS`, from which a wrong one is drawn: nouns, verbs, adjectives and adverbs.
_PARSER_BATCH = 1000  # Tokens.
_NO_HEAD = -100  # In the padding. `cross_entropy` ignores it.

_SENTENCES_AT_ONCE = 200


@dataclass
class Treebank:
    """For each sentence: its tokens, their Penn tags, and the index of each one's head, or -1 for the root."""

    forms: list[list[str]]
    tags: list[list[str]]
    heads: list[list[int]]

    @classmethod
    def load(cls, path: Path) -> "Treebank":
        bank = cls([], [], [])
        for sentence in path.read_text("utf-8").strip().split("\n\n"):
            rows = [row.split("\t") for row in sentence.split("\n")]
            bank.forms.append([plain_characters(form) for form, *_ in rows])
            bank.tags.append([tag if tag in TAGS else "XX" for _, _, tag, *_ in rows])
            bank.heads.append([int(head) - 1 for _, _, _, head, *_ in rows])
        return bank


def optimise(
    weights: Iterable[Tensor], loss: Callable[[torch.Generator], Tensor], steps: int, rate: float, decay: float
) -> None:
    """AdamW with one cycle of the learning rate. `loss` draws its batch with the generator that it is given."""
    optimiser = torch.optim.AdamW(weights, rate, weight_decay=decay, fused=True)
    cycle = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps + 1, pct_start=_WARM_UP)
    for step in progress(range(steps), "Training"):
        optimiser.zero_grad()
        loss(torch.Generator().manual_seed(step)).backward()
        optimiser.step()
        cycle.step()


def pruned(model: LogLinear, kept: Tensor) -> LogLinear:
    """`model` with only the features where `kept` (features,) is true."""
    small = LogLinear(model.keys[kept], model.weight.shape[1])
    small.weight.data[:-1] = model.weight.data[:-1][kept]
    return small


def save_tagger(model: LogLinear, transitions: Tensor) -> None:
    strength = model.weight.data[:-1].std(1)
    rank = strength.argsort(descending=True, stable=True).argsort()
    kept = rank < _TAGGER_FEATURES
    save_file({**pruned(model, kept).packed(), "transitions": transitions.detach()}, tagger.WEIGHTS)


def draw(groups: list[list[int]], chance: torch.Generator) -> list[int]:
    return groups[int(torch.randint(len(groups), (), generator=chance))]


def crf_loss(logits: Tensor, transitions: Tensor, tags: Tensor, mask: Tensor) -> Tensor:
    """The negative log likelihood a token of `tags` (batch, tokens) under a linear-chain conditional random field.

    `logits` are (batch, tokens, tags) and 0 outside the `mask`, and `transitions` are (to, from).
    """
    of_tokens = logits.gather(2, tags[..., None]).sum()
    of_transitions = (transitions[tags[:, 1:], tags[:, :-1]] * mask[:, 1:]).sum()
    right_path = of_tokens + of_transitions
    # The forward algorithm sums over all paths.
    forward, *later = logits.unbind(1)
    links = transitions.exp().T
    for place, column in enumerate(later, 1):
        top = forward.detach().amax(1, keepdim=True)
        advanced = ((forward - top).exp() @ links).log() + top + column
        forward = torch.where(mask[:, place, None], advanced, forward)
    return (forward.logsumexp(1).sum() - right_path) / mask.sum()


def train_tagger(bank: Treebank) -> None:
    features = tagger.features(bank.forms)
    model = LogLinear.covering(features, len(TAGS), least=_RAREST_FEATURE)
    transitions = torch.nn.Parameter(torch.zeros(len(TAGS), len(TAGS)))
    rows = model.rows(features).split([len(forms) for forms in bank.forms])
    wanted = [torch.tensor([TAGS.index(tag) for tag in tags]) for tags in bank.tags]
    groups = list(ragged.buckets([len(tags) for tags in wanted], _TAGGER_BATCH))

    def loss(chance: torch.Generator) -> Tensor:
        group = draw(groups, chance)
        batch = torch.cat([rows[i] for i in group])
        is_dropped = torch.rand(batch.shape, generator=chance) < _FEATURE_DROPOUT
        batch = batch.masked_fill(is_dropped, len(model.keys))
        tags, lengths = ragged.pad([wanted[i] for i in group])
        mask = ragged.length_mask(lengths, tags.shape[1])
        token_logits = model.logits(batch) / (1 - _FEATURE_DROPOUT)
        logits = torch.zeros(*tags.shape, len(TAGS)).index_put((mask,), token_logits)
        return crf_loss(logits, transitions, tags, mask)

    optimise([model.weight, transitions], loss, steps=1500, rate=0.03, decay=0.03)
    save_tagger(model, transitions)


def train_parser(bank: Treebank) -> None:
    model = parser.Parser()
    common = Counter(form.lower() for forms in bank.forms for form in forms).most_common(parser.VOCABULARY)
    model.vocabulary.copy_(torch.tensor(sorted(code(form) for form, _ in common)))
    tokens = model.encode(bank.forms, bank.tags)
    wanted = [torch.tensor([i if head < 0 else head for i, head in enumerate(heads)]) for heads in bank.heads]
    groups = list(ragged.buckets([len(heads) for heads in wanted], _PARSER_BATCH))

    def loss(chance: torch.Generator) -> Tensor:
        group = draw(groups, chance)
        batch, lengths = ragged.pad([tokens[i] for i in group])
        unknown, mistagged = torch.rand(2, *batch.shape[:2], generator=chance)
        wrong_tags = torch.randint(_CONFUSED_TAGS, mistagged.shape, generator=chance)
        batch[..., 0].masked_fill_(unknown < _WORD_DROPOUT, parser.VOCABULARY)
        batch[..., 1] = torch.where(mistagged < _MISTAGGED, wrong_tags, batch[..., 1])
        heads, _ = ragged.pad([wanted[i] for i in group], _NO_HEAD)
        return cross_entropy(model(batch, lengths).mT, heads)

    optimise(model.parameters(), loss, steps=2000, rate=8e-3, decay=0.05)
    halved = {name: value.half() if value.is_floating_point() else value for name, value in model.state_dict().items()}
    save_file(halved, parser.WEIGHTS)


@torch.no_grad()
def analysed(sentences: list[list[str]]) -> Treebank:
    """By the shipped tagger and parser."""
    bank = Treebank(sentences, [], [])
    for first in range(0, len(sentences), _SENTENCES_AT_ONCE):
        batch = sentences[first : first + _SENTENCES_AT_ONCE]
        tags = tagger.tagger()(batch)
        bank.tags += tags
        bank.heads += parser.parser().parse(batch, tags)
    return bank


def score_treebank(gold: Treebank) -> dict[str, float]:
    """Percentages over all tokens; the parser is given predicted tags."""
    found = analysed(gold.forms)
    return {"tags": _agreement(gold.tags, found.tags), "attachment": _agreement(gold.heads, found.heads)}


def _agreement(gold: Sequence[Sequence[object]], found: Sequence[Sequence[object]]) -> float:
    pairs = zip(chain.from_iterable(gold), chain.from_iterable(found), strict=True)
    same = [wanted == given for wanted, given in pairs]
    return round(100 * sum(same) / len(same), 1)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("--only", choices=("tagger", "parser", "scores"))
    options = arguments.parse_args()
    torch.manual_seed(0)
    tagger.WEIGHTS.parent.mkdir(parents=True, exist_ok=True)
    bank = Treebank.load(options.data / "ewt-train.tsv")
    if options.only in (None, "tagger"):
        train_tagger(bank)
    if options.only in (None, "parser"):
        train_parser(bank)
    print(json.dumps(score_treebank(Treebank.load(options.data / "ewt-dev.tsv"))))


if __name__ == "__main__":
    main()
