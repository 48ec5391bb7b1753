"""g2p-en's letter-to-sound network, as a second opinion on our candidates or as a guesser of its own.

That network (Park and Kim) is a GRU encoder and decoder, trained on the CMU dictionary. It is built otherwise than
ours, so it errs in other places. Importing its package would start downloads, so only its weights are read.
"""

from collections.abc import Sequence
from functools import cache
from itertools import chain, islice
from textwrap import wrap

import numpy as np
import torch
from torch import Tensor

from torchtts._support.paths import package_file
from torchtts.data.phone_set import Pronunciation
from torchtts.functional import ragged
from torchtts.text.en.letter_network import broad
from torchtts.text.en.phones import SYMBOLS

_OUTPUTS = ("<pad>", "<unk>", "<s>", "</s>", *sorted({*SYMBOLS, "UW"}))
_OUTPUT_CODES = {symbol: code for code, symbol in enumerate(_OUTPUTS)}
_END_OF_WORD = 2  # Its code among the inputs.
_FIRST_LETTER = 3  # The code of "a".
_LONGEST = 16  # Letters. It loses its place in longer words, so they are guessed in pieces.
_WORDS_AT_ONCE = 512
_SILENT = ("AH0",)  # Stands in where it finds no sound at all.


@torch.no_grad()
def log_likelihoods(words: Sequence[str], candidates: Sequence[Sequence[Pronunciation]]) -> Tensor:
    """(words, candidates) log P(phones | letters), for words of the letters a to z with equally many candidates each.

    Phones count by their `broad` class, as the two networks learnt from dictionaries with different habits.
    """
    symbols = [("<s>", *phones, "</s>") for own in candidates for phones in own]
    codes, lengths = _padded([[_OUTPUT_CODES[symbol] for symbol in own] for own in symbols])
    state = _encode(words).repeat_interleave(len(candidates[0]), 0)
    total = state.new_zeros(len(state))
    for step in range(1, codes.shape[1]):
        state = _step("dec", codes[:, step - 1], state)
        of_class = (_logits(state).softmax(1) * _same_class()[codes[:, step]]).sum(1)
        total += torch.where(step < lengths, of_class.log(), 0.0)
    return total.view(len(words), -1)


@torch.no_grad()
def guess(words: Sequence[str]) -> list[Pronunciation]:
    """Its own likeliest phone at each step, for words of the letters a to z."""
    pieces = [wrap(word, _LONGEST) for word in words]
    flat = [piece for own in pieces for piece in own]
    batches = (flat[first : first + _WORDS_AT_ONCE] for first in range(0, len(flat), _WORDS_AT_ONCE))
    sounds = chain.from_iterable(map(_decode, batches))
    return [tuple(chain.from_iterable(islice(sounds, len(own)))) or _SILENT for own in pieces]


def _decode(words: Sequence[str]) -> list[Pronunciation]:
    state = _encode(words)
    end = _OUTPUT_CODES["</s>"]
    outputs = [torch.full((len(words),), _OUTPUT_CODES["<s>"], device=state.device)]
    while len(outputs) < 2 * _LONGEST and not (outputs[-1] == end).all():
        state = _step("dec", outputs[-1], state)
        outputs.append(torch.where(outputs[-1] == end, end, _logits(state).argmax(1)))
    rows = torch.stack(outputs, 1).tolist()
    return [tuple(_OUTPUTS[code] for code in row if _OUTPUTS[code] in SYMBOLS) for row in rows]


def _logits(state: Tensor) -> Tensor:
    return torch.addmm(_weights()["fc_b"], state, _weights()["fc_w"].T)


def _encode(words: Sequence[str]) -> Tensor:
    """(words, channels) the encoder's last state."""
    rows = [[ord(letter) - ord("a") + _FIRST_LETTER for letter in word] + [_END_OF_WORD] for word in words]
    letters, lengths = _padded(rows)
    recurrent = _weights()["enc_w_hh"]
    state = recurrent.new_zeros(len(words), recurrent.shape[1])
    for step in range(letters.shape[1]):
        state = torch.where(step < lengths[:, None], _step("enc", letters[:, step], state), state)
    return state


def _step(side: str, symbols: Tensor, state: Tensor) -> Tensor:
    """One step of the GRU on this `side`, "enc" or "dec"."""
    embedding, *cell = (_weights()[f"{side}_{name}"] for name in ("emb", "w_ih", "w_hh", "b_ih", "b_hh"))
    return torch.gru_cell(embedding[symbols], state, *cell)


def _padded(rows: list[list[int]]) -> tuple[Tensor, Tensor]:
    return ragged.pad([torch.tensor(row, device="cpu") for row in rows])


@cache
def _same_class() -> Tensor:
    """(outputs, outputs)"""
    classes = [broad(symbol) for symbol in _OUTPUTS]
    return torch.tensor([[one == other for other in classes] for one in classes], device="cpu")


@cache
def _weights() -> dict[str, Tensor]:
    with np.load(package_file("g2p_en", "checkpoint20.npz")) as arrays:
        return {name: torch.from_numpy(arrays[name]) for name in arrays}
