"""Muon (Jordan and others, 2024) in single precision. PyTorch's own works in bfloat16, which most CPUs only emulate."""

from collections.abc import Iterable

import torch
from torch import Tensor

_MOMENTUM = 0.9
_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)  # The factors on x, x^3 and x^5 in each iteration.
_ITERATIONS = 5
_LSTM_GATES = 4
_LEAST_NORM = 1e-7


def orthogonalised(matrices: Tensor) -> Tensor:
    """`matrices` (count, rows, columns) with every singular value brought near one."""
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalised(matrices.mT).mT
    linear, cubic, quintic = _NEWTON_SCHULZ
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + _LEAST_NORM)
    for _ in range(_ITERATIONS):
        gram = matrices @ matrices.mT
        matrices = linear * matrices + (cubic * gram + quintic * gram @ gram) @ matrices
    return matrices


class LstmMuon(torch.optim.Optimizer):
    """Steps each gate's matrix along its orthogonalised momentum."""

    def __init__(self, matrices: Iterable[Tensor], learning_rate: float, decay: float) -> None:
        super().__init__(matrices, {"lr": learning_rate, "decay": decay})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for matrix in group["params"]:
                momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
                momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
                gates = matrix.grad.lerp(momentum, _MOMENTUM).unflatten(0, (_LSTM_GATES, -1))
                matrix.mul_(1 - group["lr"] * group["decay"])
                matrix.sub_(orthogonalised(gates).flatten(0, 1), alpha=group["lr"])
