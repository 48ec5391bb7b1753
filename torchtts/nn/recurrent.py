"""A two-way GRU over padded sequences."""

import torch
from torch import Tensor, nn


class TwoWayGRU(nn.Module):
    """Padding changes no result, and no length has to reach the host, as it would for a packed sequence."""

    def __init__(self, inputs: int, hidden: int) -> None:
        super().__init__()
        self.onward, self.backward = (nn.GRU(inputs, hidden, batch_first=True) for _ in range(2))

    def forward(self, inputs: Tensor, lengths: Tensor) -> Tensor:
        """(batch, steps, inputs) to (batch, steps, 2 * hidden)."""
        batch, steps, _ = inputs.shape
        mirror = (lengths[:, None] - 1 - torch.arange(steps, device=inputs.device)) % steps
        mirror = (mirror + steps * torch.arange(batch, device=inputs.device)[:, None]).flatten()

        def reverse(values: Tensor) -> Tensor:
            return values.flatten(0, 1).index_select(0, mirror).view(batch, steps, -1)

        return torch.cat([self.onward(inputs)[0], reverse(self.backward(reverse(inputs))[0])], -1)
