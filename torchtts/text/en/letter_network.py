"""A recurrent network that gives each letter of a word its sound: no phone, one or two, with stress."""

import re
from collections.abc import Sequence
from enum import IntEnum

import torch
from torch import Tensor, nn
from torch.nn.utils.rnn import pack_padded_sequence, pad_packed_sequence

from torchtts.functional import ragged

_LETTER_SIZE = 48  # Channels of a letter's embedding.
_SOUND_SIZE = 32  # Channels of the embedding of the sound before.
_ENCODER_SIZE = 112  # Channels in each direction.
_DECODER_SIZE = 160  # Channels.
_ALPHABET = 26  # Letters.


class Source(IntEnum):
    """Where a pronunciation comes from. Dictionaries have their own habits, and names their own rules."""

    CMU = 0
    WORD = 1
    NAME = 2


def broad(phones: str) -> str:
    """Drop what dictionaries disagree on: stress, the weak vowels, and "cot" against "caught".

    >>> broad("IH0 G Z AO1 S T")
    'AH G Z AA S T'
    """
    return re.sub(r"\d", "", phones).replace("IH", "AH").replace("AO", "AA")


def letter_codes(words: Sequence[str]) -> Tensor:
    """(words, letters) for words of the letters a to z, each from its last letter, and padded with -1."""
    longest = max(map(len, words))
    rows = [[ord(letter) - ord("a") for letter in reversed(word)] + [-1] * (longest - len(word)) for word in words]
    return torch.tensor(rows, device="cpu")


class LetterNetwork(nn.Module):
    """A two-way LSTM reads the letters, and a second LSTM names their sounds, each given those after it.

    It works backwards because the ending of an English word decides its stress. Only a sound's broad class is fed
    back and searched over, so words without stress marks can train it, and no two beams differ in a weak vowel alone.

    Args:
        sounds: what a letter may stand for, such as "", "K S" or "EY1".
    """

    broad_class: Tensor

    def __init__(self, sounds: Sequence[str]) -> None:
        super().__init__()
        self.sounds = list(sounds)
        classes = sorted({broad(sound) for sound in sounds})
        self.start = len(classes)  # Also the class that stands before the first sound.
        self.silent = self.sounds.index("")
        numbers = torch.tensor([classes.index(broad(sound)) for sound in sounds])
        self.register_buffer("broad_class", numbers, persistent=False)
        self.letter = nn.Embedding(_ALPHABET, _LETTER_SIZE)
        self.source = nn.Embedding(len(Source), _LETTER_SIZE)
        self.previous = nn.Embedding(len(classes) + 1, _SOUND_SIZE)
        self.encoder = nn.LSTM(_LETTER_SIZE, _ENCODER_SIZE, num_layers=2, batch_first=True, bidirectional=True)
        self.decoder = nn.LSTM(2 * _ENCODER_SIZE + _SOUND_SIZE, _DECODER_SIZE, batch_first=True)
        self.output = nn.Linear(_DECODER_SIZE, len(sounds))

    def encode(self, letters: Tensor, sources: Tensor) -> Tensor:
        """(words, letters, channels) for `letters` (words, letters) and `sources` (words,)."""
        inputs = self.letter(letters.clamp(min=0)) + self.source(sources)[:, None]
        if letters.min() >= 0:  # Training is much faster without packing.
            return self.encoder(inputs)[0]
        packed = pack_padded_sequence(inputs, (letters >= 0).sum(1).cpu(), batch_first=True, enforce_sorted=False)
        return pad_packed_sequence(self.encoder(packed)[0], batch_first=True)[0]

    def forward(self, letters: Tensor, sources: Tensor, classes: Tensor) -> Tensor:
        """Log probabilities (words, letters, sounds), given each letter's true broad class (words, letters)."""
        previous = nn.functional.pad(classes[:, :-1], (1, 0), value=self.start)
        states, _ = self.decoder(torch.cat([self.encode(letters, sources), self.previous(previous)], 2))
        return self.output(states).log_softmax(2)

    def search(self, letters: Tensor, sources: Tensor, width: int) -> Tensor:
        """Beam search over broad classes. Every reading has one step a letter, so none can stop early or run on.

        Returns:
            (words, width, letters, sounds) log probabilities, which are -inf outside the class that a beam chose.
            The best beam is first.
        """
        words = len(letters)
        decoder = self.decoder.all_weights[0]
        previous = letters.new_full((words, 1), self.start)
        scores = self.output.weight.new_zeros(words, 1)
        history = scores.new_zeros(words, 0, len(self.sounds))
        state = (scores.new_zeros(words, _DECODER_SIZE),) * 2
        only_silent = (torch.arange(len(self.sounds), device=scores.device) == self.silent).log()
        for letter, encoded in zip(letters.T, self.encode(letters, sources).unbind(1), strict=True):
            beams = scores.shape[1]
            inputs = torch.cat([encoded[:, None].expand(-1, beams, -1), self.previous(previous)], 2)
            state = torch.lstm_cell(inputs.flatten(0, 1), state, *decoder)
            is_padding = (letter < 0).repeat_interleave(beams)[:, None]
            chances = torch.where(is_padding, only_silent, self.output(state[0]).log_softmax(1))
            by_class = scores.new_zeros(words * beams, self.start).index_add(1, self.broad_class, chances.exp())
            scores, best = (scores.view(-1, 1) + by_class.log()).view(words, -1).topk(width)
            previous = best % self.start
            parents = (best // self.start + beams * torch.arange(words, device=best.device)[:, None]).flatten()
            state = ragged.rows(state[0], parents), ragged.rows(state[1], parents)
            chosen = ragged.rows(chances, parents).masked_fill(self.broad_class != previous.view(-1, 1), -torch.inf)
            history = torch.cat([ragged.rows(history, parents), chosen[:, None]], 1)
        return history.unflatten(0, (words, width))
