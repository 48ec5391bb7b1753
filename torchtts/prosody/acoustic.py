"""Predict each half-phone's sound from its context."""

import torch
from torch import Tensor, nn

from torchtts.functional import ragged
from torchtts.nn.hme import HME, Mixture
from torchtts.prosody.script import COLUMN, COLUMNS

# A half-phone's acoustics: mel cepstra 0 to 12 of each of its halves, their log F0, its voiced share and log seconds.
VERSION = "half-phone-1"
CEPSTRA = 13
EARLY, LATE, LOG_F0 = slice(0, 13), slice(13, 26), slice(26, 28)
VOICING, LOG_DURATION, ACOUSTICS = 28, 29, 30
_COUNTS = [COLUMN[name] for name in ("phrase_before", "phrase_after", "accents_before", "accents_after", "position")]
_WIDTH, _NARROW, _REACHES = 128, 64, (1, 1, 3, 8)
_COLUMN_DROPOUT, _DROPOUT = 0.15, 0.1


class AcousticModel(nn.Module):
    """A context encoder in front of the HME. It predicts acoustics standardised by `mean` and `scale`."""

    mean: Tensor
    scale: Tensor
    offsets: Tensor
    counts: Tensor

    def __init__(self) -> None:
        super().__init__()
        sizes = torch.tensor(list(COLUMNS.values()))
        self.register_buffer("mean", torch.zeros(ACOUSTICS))
        self.register_buffer("scale", torch.ones(ACOUSTICS))
        self.register_buffer("offsets", sizes.cumsum(0) - sizes)
        self.register_buffer("counts", torch.tensor(_COUNTS))
        self.symbols = nn.Parameter(0.1 * torch.randn(int(sizes.sum()), _WIDTH))
        self.numbers = nn.Linear(len(_COUNTS), _WIDTH)
        self.narrow = nn.ModuleList(nn.Linear(_WIDTH, 3 * _NARROW) for _ in _REACHES)
        self.widen = nn.ModuleList(nn.Linear(_NARROW, _WIDTH) for _ in _REACHES)
        self.halves = nn.Linear(_WIDTH, 2 * _WIDTH)
        self.hme = HME(_WIDTH, ACOUSTICS)

    def forward(self, context: Tensor, lengths: Tensor, feedback: Tensor | None = None) -> Mixture:
        """The mixture (batch, half-phones) for `context` (batch, phones, columns)."""
        symbols = (context[..., : len(COLUMNS)] + self.offsets).flatten(0, 1)
        if self.training:  # Dropping whole columns keeps it from learning the sentences by heart.
            kept = (torch.rand(symbols.shape, device=symbols.device) > _COLUMN_DROPOUT) / (1 - _COLUMN_DROPOUT)
            kept[:, :4] = 1.0
            summed = kept.new_zeros(len(symbols), len(self.symbols)).scatter_(1, symbols, kept) @ self.symbols
        else:
            summed = nn.functional.embedding_bag(symbols, self.symbols, mode="sum")
        state = summed.unflatten(0, context.shape[:2]) + self.numbers(context.index_select(-1, self.counts) / 10)
        state, mask = self._drop(state), ragged.length_mask(lengths, context.shape[1])[..., None]
        for reach, narrow, widen in zip(_REACHES, self.narrow, self.widen, strict=True):  # Dilated convolutions.
            before, own, after = (narrow(state) * mask).chunk(3, -1)
            shifted = (
                nn.functional.pad(before, (0, 0, reach, 0))[:, :-reach]
                + nn.functional.pad(after, (0, 0, 0, reach))[:, reach:]
            )
            state = state + widen(self._drop((own + shifted).relu()))
        return self.hme(self.halves(state).relu().view(len(state), -1, _WIDTH), feedback)

    def _drop(self, state: Tensor) -> Tensor:
        return state * (torch.rand_like(state) > _DROPOUT) / (1 - _DROPOUT) if self.training else state
