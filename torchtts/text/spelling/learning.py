"""Learn a `Spelling` from a dictionary."""

from collections import Counter
from collections.abc import Mapping, Sequence

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, embedding_bag, pad

from torchtts.data.phone_set import PhoneSet, Pronunciation, is_vowel
from torchtts.functional import ragged
from torchtts.functional.search import viterbi
from torchtts.nn.log_linear import LogLinear
from torchtts.nn.log_linear_fitting import train_classifier
from torchtts.text.spelling.model import Spelling, letter_codes, stress_features, window_features

Syllables = tuple[Pronunciation, ...]

_MORE_CHUNKS = 24  # Classes beyond one for each phone: the commonest pairs of phones that one letter stands for.
_ALIGNING_ROUNDS = 3
_LETTERS_AT_ONCE = 30_000
_SILENT_SHARE = 0.1  # Of a letter's first counts, that it stands for no phone,
_PAIR_SHARE = 0.01  # and that a phone has another after it.
_SMOOTHING = 1e-3  # Added to every count.
_IMPOSSIBLE = 1e3  # A cost.
_LARGE = 20_000  # Words. From here on, rare features are dropped and the syllables are learnt from a sample.
_EPOCHS = 4
_BATCH = 1024  # Letters.
_LEARNING_RATE = 0.3
_PENALTY = 0.5  # On the squared weights of the classifiers of stress and of syllables.


@torch.enable_grad()
def learn_spelling(entries: Mapping[str, Syllables], phone_set: PhoneSet) -> Spelling:
    words = list(entries)
    size = len(phone_set)
    spoken = [[phone for syllable in syllables for phone in syllable] for syllables in entries.values()]
    phones = [[phone_set.index[phone] for phone in own] for own in spoken]
    chunks = torch.cat(align_letters(words, phones, size))
    common = torch.tensor([chunk for chunk, _ in Counter(chunks.tolist()).most_common(size + _MORE_CHUNKS)])
    stress = torch.tensor([int(phone[-1]) for own in spoken for phone in own if is_vowel(phone)])
    sample = slice(None, None, 1 + len(words) // _LARGE)
    starts = syllable_starts(list(entries.values())[sample]).long()
    return Spelling(
        phone_set,
        torch.stack([common // size, common % size], 1),
        _learn_sounds(words, chunks[:, None] == common),
        train_classifier(stress_features(phones, phone_set), stress, 3, penalty=_PENALTY),
        train_classifier(window_features(phones[sample]), starts, 2, penalty=_PENALTY),
    )


def syllable_starts(words: Sequence[Syllables]) -> Tensor:
    """(phones of all the words,)."""
    return torch.tensor([place == 0 for syllables in words for syllable in syllables for place in range(len(syllable))])


def align_letters(words: Sequence[str], phones: Sequence[Sequence[int]], size: int) -> list[Tensor]:
    """Give each letter no phone, one or two, by Viterbi training. Returns (letters,) codes of first * size + second."""
    codes, lengths = ragged.pad([torch.tensor(letter_codes(word)) for word in words])
    alphabet, letters = codes.unique(return_inverse=True)
    sounds, sizes = ragged.pad([torch.tensor(own) for own in phones])
    # At first, each letter is counted for the phone that lies equally far through its word.
    counts = torch.zeros(len(alphabet), size, size)
    nearest = (torch.arange(letters.shape[1]) + 0.5) / lengths[:, None] * sizes[:, None]
    near = sounds.gather(1, nearest.long().clamp(max=sounds.shape[1] - 1))
    counts.index_put_((letters, near, torch.zeros_like(near)), torch.ones(()), accumulate=True)
    counts[:, 0, 0] = _SILENT_SHARE * counts.sum((1, 2))
    counts[:, 1:, 1:] = _PAIR_SHARE * counts[:, 1:, :1]
    found: dict[int, Tensor] = {}
    for _ in range(_ALIGNING_ROUNDS):
        smoothed = counts + _SMOOTHING
        costs = -(smoothed / smoothed.sum((1, 2), keepdim=True)).log()
        counts = torch.zeros_like(counts)
        for group in ragged.buckets(lengths.tolist(), _LETTERS_AT_ONCE):
            own = letters[group, : int(lengths[group].max())]
            said = sounds[group, : int(sizes[group].max())]
            chunks = _best_chunks(costs, own, lengths[group], said, sizes[group])
            counts.flatten(1).index_put_((own, chunks), torch.ones(()), accumulate=True)
            found |= {index: row[: len(words[index])] for index, row in zip(group, chunks, strict=True)}
    return [found[index] for index in range(len(words))]


def _best_chunks(costs: Tensor, letters: Tensor, lengths: Tensor, phones: Tensor, counts: Tensor) -> Tensor:
    """A state is the number of phones given out so far. `costs` are (alphabet, first phone, second phone)."""
    used = torch.arange(phones.shape[1] + 1)
    taken = used[:, None] - used  # (to, from) the phones that one letter takes.
    padded = pad(phones, (0, 2))
    first = torch.where(taken > 0, padded[:, None, :-1], 0)
    second = torch.where(taken > 1, padded[:, None, 1:], 0)
    chunk = first * costs.shape[2] + second
    forbidden = _IMPOSSIBLE * ((taken < 0) | (taken > 2))
    flat = costs.flatten(1)
    is_end = torch.arange(letters.shape[1] + 1) == lengths[:, None]
    local = _IMPOSSIBLE * (is_end[..., None] & (used != counts[:, None, None]))
    local[:, 0, 1:] = _IMPOSSIBLE
    path = viterbi(local, lambda step: flat[letters[:, step - 1, None, None], chunk] + forbidden, lengths + 1)
    return chunk[torch.arange(len(path))[:, None], path[:, 1:], path[:, :-1]]


def _learn_sounds(words: Sequence[str], wanted: Tensor) -> LogLinear:
    """`wanted` (letters of all the words, classes) is true at each letter's class, if it has one."""
    features = window_features([letter_codes(word) for word in words])
    known = wanted.any(1)
    sounds = LogLinear.covering(features, wanted.shape[1], least=2 if len(words) < _LARGE else 8)
    rows = sounds.rows(features[known])
    classes = wanted[known].int().argmax(1)
    # The table is too large for L-BFGS, so only the rows that a batch touches are updated.
    optimiser = torch.optim.Adagrad([sounds.weight], lr=_LEARNING_RATE, initial_accumulator_value=0.1)
    generator = torch.Generator().manual_seed(0)
    for _ in range(_EPOCHS):
        for batch in torch.randperm(len(rows), generator=generator).split(_BATCH):
            optimiser.zero_grad()
            logits = embedding_bag(rows[batch], sounds.weight, mode="sum", sparse=True, padding_idx=len(sounds.keys))
            cross_entropy(logits, classes[batch], reduction="sum").backward()
            with torch.sparse.check_sparse_tensor_invariants(False):  # Said outright, or torch warns.
                optimiser.step()
    return sounds
