"""The distance between a predicted trajectory and recorded frames, at each of several shifts (CMU 2.3)."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.acoustics import FRAME_F0, FRAME_VOICED


class _Terms(NamedTuple):
    """The weighted parts of frames. Each field is (..., frames, columns).

    Attributes:
        cepstra, f0: each with its first difference.
        voiced: 1 or 0.
    """

    cepstra: Tensor
    f0: Tensor
    voiced: Tensor


def frame_costs(wanted: Tensor, counted: Tensor, found: Tensor, pitch: float, slopes: float) -> Tensor:
    """Equation 5, averaged over the frames that count, at every shift of equation 4.

    For a wanted frame x and a recorded frame y, the cost is

        |x.cepstra - y.cepstra|^2 + x.voiced * y.voiced * |x.f0 - y.f0|^2

    Multiplied out, each term is a factor of x times a factor of y, so one matrix product compares all pairs.

    Args:
        wanted: (items, frames, channels) of the trajectory.
        counted: (items, frames) 1 for those that count.
        found: (items, candidates, frames + shifts - 1, channels).
        pitch, slopes: the weights of F0 and of all first differences, where the cepstra's is 1.

    Returns:
        (items, candidates, shifts).
    """
    x = _terms(wanted, pitch, slopes)
    y = _terms(found, pitch, slopes)
    factors = (
        (-2 * x.cepstra, y.cepstra),
        (_squared_norm(x.cepstra), torch.ones_like(y.voiced)),
        (torch.ones_like(x.voiced), _squared_norm(y.cepstra)),
        (-2 * x.f0 * x.voiced, y.f0 * y.voiced),
        (_squared_norm(x.f0) * x.voiced, y.voiced),
        (x.voiced, _squared_norm(y.f0) * y.voiced),
    )
    of_x, of_y = (torch.cat(side, -1) for side in zip(*factors, strict=True))
    share = counted / counted.sum(1, keepdim=True).clamp(min=1)
    pairs = (of_y.flatten(1, 2) @ (of_x * share[..., None]).mT).unflatten(1, of_y.shape[1:3])
    return pairs.unfold(2, wanted.shape[1], 1).diagonal(dim1=-2, dim2=-1).sum(-1)


def _terms(frames: Tensor, pitch: float, slopes: float) -> _Terms:
    values = frames[..., : FRAME_F0 + 1]
    change = pad(values.diff(dim=-2), (0, 0, 1, 0)) * slopes**0.5
    return _Terms(
        cepstra=torch.cat([values[..., :FRAME_F0], change[..., :FRAME_F0]], -1),
        f0=torch.stack([values[..., FRAME_F0], change[..., FRAME_F0]], -1) * pitch**0.5,
        voiced=(frames[..., FRAME_VOICED, None] > 0.5).float(),
    )


def _squared_norm(vectors: Tensor) -> Tensor:
    return vectors.square().sum(-1, keepdim=True)
