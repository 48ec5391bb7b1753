"""Train the shipped letter-to-sound network: python -m recipes.letter_to_sound DATA_DIR

It learns from the CMU dictionary and DATA_DIR/pronunciations-train.tsv (word, tab, IPA without stress marks). Some
words of each are left out of training, and written to --held-out for choosing settings.
"""

import argparse
import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import torch
from safetensors.torch import save_file
from torch import Tensor

from recipes.muon import LstmMuon
from recipes.pronunciations import Entry, cmu_entries, held_out_words, wiktionary_entries
from torchtts._support.paths import EMBEDDED
from torchtts._support.progress import progress
from torchtts.data.phone_set import without_stress
from torchtts.text.en import dictionary
from torchtts.text.en.letter_network import LetterNetwork, Source, letter_codes
from torchtts.text.en.phones import PHONES, VOWELS
from torchtts.text.spelling.learning import align_letters

_MOST_EXTRA_PHONES = 2  # By which a word's phones may outnumber its letters.
_RAREST_SOUND = 12  # Occurrences.
_BATCH_LETTERS = 3000
_FEWEST_LETTERS = _BATCH_LETTERS // 4  # A length of word with no more in all is left out.
_STEPS = 1900
_WARM_UP = 0.02  # The share of the steps in which the learning rate rises.
_COOL_DOWN = 0.7  # The share in which it falls.
_MUON_RATE = 0.03  # For the LSTMs' matrices.
_MUON_DECAY = 0.03
_ADAM_RATE = 0.008  # For all other weights.
_ADAM_BETAS = (0.9, 0.98)
_LEAST_PROBABILITY = 1e-12


@dataclass(frozen=True)
class Example:
    """`sounds` has one item for each letter."""

    word: str
    source: Source
    sounds: list[str]


def aligned(entries: list[Entry]) -> Iterator[Example]:
    """Those whose phones can all be shared out among their letters."""
    entries = [entry for entry in entries if len(entry.phones) <= len(entry.word) + _MOST_EXTRA_PHONES]
    numbers = [[PHONES.index(without_stress(phone)) for phone in entry.phones] for entry in entries]
    alignments = align_letters([entry.word for entry in entries], numbers, len(PHONES))
    for entry, chunks in zip(entries, alignments, strict=True):
        pairs = [divmod(chunk, len(PHONES)) for chunk in chunks.tolist()]  # Each letter's two phones, or 0 for none.
        counts = [(first > 0) + (second > 0) for first, second in pairs]
        if sum(counts) == len(entry.phones):
            phones = iter(entry.phones)
            yield Example(entry.word, entry.source, [" ".join(islice(phones, count)) for count in counts])


def common_sounds(examples: list[Example]) -> list[str]:
    """What the network may give a letter. A vowel whose stress is unknown is no such sound."""
    counts = Counter(sound for example in examples for sound in example.sounds)
    return sorted(sound for sound, count in counts.items() if count >= _RAREST_SOUND and not VOWELS & {*sound.split()})


def batches(examples: list[Example], labels: dict[str, int]) -> Iterator[tuple[Tensor, Tensor, Tensor]]:
    """Letters, sources and labels of equally long words, without end. Words that only Wiktionary has come twice."""
    by_length = defaultdict[int, list[Example]](list)
    for example in examples:
        if all(sound in labels for sound in example.sounds):
            by_length[len(example.word)] += [example] * (1 if dictionary.lookup(example.word) else 2)
    tables = []
    for group in by_length.values():
        letters = letter_codes([example.word for example in group])
        sources = torch.tensor([example.source for example in group])
        wanted = torch.tensor([[labels[sound] for sound in reversed(example.sounds)] for example in group])
        tables.append((letters, sources, wanted))
    while True:
        epoch = []
        for letters, sources, wanted in tables:
            order = torch.randperm(len(letters))
            if letters.numel() > _FEWEST_LETTERS:
                for rows in order.chunk(math.ceil(letters.numel() / _BATCH_LETTERS)):
                    epoch.append((letters[rows], sources[rows], wanted[rows]))
        yield from (epoch[index] for index in torch.randperm(len(epoch)).tolist())


def train(examples: list[Example], steps: int) -> LetterNetwork:
    """A label without stress stands for all the sounds that it could be, and their probabilities are summed."""
    network = LetterNetwork(common_sounds(examples))
    stressless = [re.sub(r"\d", "", sound) for sound in network.sounds]
    labels = {label: number for number, label in enumerate(dict.fromkeys(network.sounds + stressless))}
    names = list(zip(network.sounds, stressless, strict=True))
    allowed = torch.tensor([[label in own for own in names] for label in labels])  # (labels, sounds)
    classes = network.broad_class[allowed.int().argmax(1)]
    matrices = [value for name, value in network.named_parameters() if ".weight_" in name]
    others = [value for name, value in network.named_parameters() if ".weight_" not in name]
    optimisers = [LstmMuon(matrices, _MUON_RATE, _MUON_DECAY), torch.optim.AdamW(others, _ADAM_RATE, _ADAM_BETAS)]

    def pace(step: int) -> float:
        return min((step + 1) / (_WARM_UP * steps), 1.0, (steps - step) / (_COOL_DOWN * steps))

    schedules = [torch.optim.lr_scheduler.LambdaLR(optimiser, pace) for optimiser in optimisers]
    supply = batches(examples, labels)
    for _ in progress(range(steps), "Training letter-to-sound"):
        letters, sources, wanted = next(supply)
        log_probabilities = network(letters, sources, classes[wanted])
        of_labels = (log_probabilities.exp() * allowed[wanted]).sum(2)
        loss = -(of_labels + _LEAST_PROBABILITY).log().sum() / _BATCH_LETTERS
        network.zero_grad()
        loss.backward()
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
    return network


def save(network: LetterNetwork, path: Path) -> None:
    weights = {name: value.half() for name, value in network.state_dict().items()}
    save_file(weights, path, metadata={"sounds": json.dumps(network.sounds)})


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("-o", "--output", type=Path, default=EMBEDDED / "text" / "letter_to_sound.safetensors")
    arguments.add_argument("--held-out", type=Path, help="write the entries that training never saw")
    arguments.add_argument("--steps", type=int, default=_STEPS)
    options = arguments.parse_args()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)  # Vanishing gradients would otherwise slow the CPU down.
    entries = [*cmu_entries(), *wiktionary_entries(options.data / "pronunciations-train.tsv")]
    held_out = held_out_words(entries)
    if options.held_out:
        unseen = [entry for entry in entries if entry.word in held_out]
        rows = [f"{entry.word}\t{entry.source.name}\t{' '.join(entry.phones)}\n" for entry in unseen]
        options.held_out.write_text("".join(rows), "utf-8")
    examples = list(aligned([entry for entry in entries if entry.word not in held_out]))
    save(train(examples, options.steps), options.output)


if __name__ == "__main__":
    main()
