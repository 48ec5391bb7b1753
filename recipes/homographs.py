"""Train the homograph classifier: python -m recipes.homographs DATA_DIR

DATA_DIR holds homographs-senses.tsv, homographs-train.tsv and ewt-train.tsv. Every tenth homograph sentence is left
out of training, and written to --held-out if given. With --download, the word vectors are made anew first.
"""

import argparse
import csv
from pathlib import Path
from typing import NamedTuple

import torch
from safetensors import safe_open
from safetensors.torch import save_file
from torch import Tensor
from torch.nn.functional import cross_entropy, normalize

from recipes.text import Treebank, analysed, pruned
from torchtts.functional import ragged
from torchtts.nn.log_linear import LogLinear, code
from torchtts.text.en import homographs, word_vectors
from torchtts.text.en.senses import Occurrence, senses
from torchtts.text.en.syntax import treebank_forms
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import read

_VECTOR_SOURCE = "sentence-transformers/all-MiniLM-L6-v2"
_PENALTY = 0.4  # On the squared weights.
_ITERATIONS = 60
_HISTORY = 8  # Steps that L-BFGS remembers.
_IMPOSSIBLE = -1e9  # The logit of a sense that a word lacks.
_HELD_OUT_EVERY = 10  # Sentences.
_LARGEST_INT8 = 127
_SMALLEST_WEIGHT = 0.008  # Features that weigh less are dropped, to keep the file small.

# Senses that a treebank tag settles, though the homograph data does not call them parts of speech.
_SENSE_BY_TAG = {
    ("read", "VBD"): 0,
    ("read", "VBN"): 0,
    ("read", "VB"): 1,
    ("read", "VBP"): 1,
    ("lead", "VB"): 1,
    ("content", "JJ"): 0,
    ("content", "NN"): 1,
    ("minute", "NN"): 1,
    ("job", "NN"): 1,
}
_NOT_SETTLED_BY_TAG = ("affect", "blessed", "learned")


class Example(NamedTuple):
    """A sentence's tokens, the homograph's index among them, and the number of its sense."""

    forms: list[str]
    place: int
    sense: int


def make_word_vectors() -> None:
    """The principal components of a public model's input embeddings, for its whole words."""
    from huggingface_hub import hf_hub_download

    with safe_open(hf_hub_download(_VECTOR_SOURCE, "model.safetensors"), "pt") as file:
        embeddings = file.get_tensor("embeddings.word_embeddings.weight")
    tokens = Path(hf_hub_download(_VECTOR_SOURCE, "vocab.txt")).read_text("utf-8").split("\n")
    rows = {code(token): row for row, token in enumerate(tokens) if token.isascii() and token.isalpha()}
    keys = sorted(rows)
    vectors = embeddings[[rows[key] for key in keys]]
    vectors = normalize(vectors - vectors.mean(0))
    vectors = vectors @ torch.linalg.eigh(vectors.T @ vectors).eigenvectors[:, -word_vectors.DIMENSIONS :]
    eight_bit = (_LARGEST_INT8 * normalize(vectors, torch.inf)).round().to(torch.int8)
    save_file({"keys": torch.tensor(keys), "vectors": eight_bit}, word_vectors.WEIGHTS)


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def labelled_occurrences(rows: list[dict[str, str]], sense_ids: list[dict[str, str]]) -> list[Example]:
    """From the homograph data, which gives each one's place in bytes."""
    found = []
    for row in rows:
        offset = len(row["sentence"].encode()[: int(row["start"])].decode(errors="ignore"))
        names = [sense["wordid"] for sense in sense_ids if sense["homograph"] == row["homograph"]]
        for draft in read(row["sentence"], Lexicon()):
            forms, starts = treebank_forms(draft)
            for word, start in zip(draft.sentence.words, starts, strict=True):
                if word.span[0] <= offset < word.span[1] and forms[start].lower() == row["homograph"]:
                    found.append(Example(forms, start, names.index(row["wordid"])))
    return found


def tagged_occurrences(bank: Treebank) -> list[Example]:
    """Everyday uses, which an encyclopedia has few of."""
    found = []
    for forms, tags in zip(bank.forms, bank.tags, strict=True):
        for index, (form, tag) in enumerate(zip(forms, tags, strict=True)):
            word = form.lower()
            kinds = [sense.kind for sense in senses().get(word, ())]
            if (word, tag) in _SENSE_BY_TAG:
                found.append(Example(forms, index, _SENSE_BY_TAG[word, tag]))
            elif "verb" in kinds and tag[0] in "NVJ" and word not in _NOT_SETTLED_BY_TAG:
                found.append(Example(forms, index, kinds.index("verb" if tag[0] == "V" else "other")))
    return found


def train(examples: list[Example]) -> None:
    sentences, indices, wanted = zip(*sorted(examples, key=lambda example: len(example.forms)), strict=True)
    bank = analysed(list(sentences))
    places = [Occurrence(*parts) for parts in zip(bank.forms, bank.tags, bank.heads, indices, strict=True)]
    counts = torch.tensor([len(senses()[place.word]) for place in places])
    evidence = homographs.Evidence.of(places)
    model = homographs.SenseModel(LogLinear.covering(evidence.features[evidence.features != 0], 1))
    rows = model.symbolic.rows(evidence.features)
    mask = ragged.length_mask(counts, int(counts.max()))
    optimiser = torch.optim.LBFGS(
        model.parameters(), max_iter=_ITERATIONS, history_size=_HISTORY, line_search_fn="strong_wolfe"
    )

    def loss() -> Tensor:
        optimiser.zero_grad()
        logits = model.symbolic.logits(rows)[:, 0] + model.meaning_logits(evidence)
        by_place = torch.full(mask.shape, _IMPOSSIBLE).masked_scatter(mask, logits)
        total = cross_entropy(by_place, torch.tensor(wanted), reduction="sum")
        total = total + _PENALTY * sum(weights.square().sum() for weights in model.parameters())
        total.backward()
        return total

    optimiser.step(loss)
    save(model.requires_grad_(False))


def save(model: homographs.SenseModel) -> None:
    small = pruned(model.symbolic, model.symbolic.weight[:-1, 0].abs() > _SMALLEST_WEIGHT)
    dense = {"by_sense": model.by_sense.half(), "by_kind": model.by_kind.half()}
    save_file(small.packed() | dense, homographs.WEIGHTS)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("--held-out", type=Path, help="write the sentences that training never saw")
    arguments.add_argument("--download", action="store_true", help=f"make the word vectors from {_VECTOR_SOURCE}")
    options = arguments.parse_args()
    if options.download:
        make_word_vectors()
    rows = read_table(options.data / "homographs-train.tsv")
    training = [row for number, row in enumerate(rows, 1) if number % _HELD_OUT_EVERY]
    labelled = labelled_occurrences(training, read_table(options.data / "homographs-senses.tsv"))
    train(labelled + tagged_occurrences(Treebank.load(options.data / "ewt-train.tsv")))
    if options.held_out:
        with options.held_out.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), delimiter="\t")
            writer.writeheader()
            writer.writerows(rows[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY])


if __name__ == "__main__":
    main()
