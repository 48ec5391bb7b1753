"""A stack of dilated convolutions over time."""

from collections.abc import Sequence

from torch import Tensor, nn


class ResidualConvolutions(nn.Module):
    """Each layer adds to the state what it sees `dilation` steps to each side. Padding changes no result.

    Example:
        >>> import torch
        >>> ResidualConvolutions(8, dilations=(1, 2))(torch.randn(2, 8, 30)).shape
        torch.Size([2, 8, 30])
    """

    def __init__(self, width: int, dilations: Sequence[int], dropout: float = 0.0) -> None:
        super().__init__()
        self.dropout = nn.Dropout(dropout)
        self.layers = nn.ModuleList(nn.Conv1d(width, width, 3, padding=step, dilation=step) for step in dilations)

    def forward(self, state: Tensor, mask: Tensor | None = None) -> Tensor:
        """`state` is (batch, width, steps), and `mask` (batch, 1, steps) is false in the padding."""
        # As a picture of one row with its channels last in memory, a CPU convolves it nearly three times as fast.
        state = state.mT.contiguous().mT[:, :, None]
        for layer in self.layers:
            active = state.relu() if mask is None else (state * mask[:, :, None]).relu_()
            state = _convolve_row(layer, self.dropout(active)).add_(state)
        return state[:, :, 0]


def _convolve_row(layer: nn.Module, row: Tensor) -> Tensor:
    """Apply a `Conv1d` of three taps to `row` (batch, width, 1, steps)."""
    assert isinstance(layer, nn.Conv1d)
    [step] = layer.dilation
    return nn.functional.conv2d(row, layer.weight[:, :, None], layer.bias, padding=(0, step), dilation=(1, step))
