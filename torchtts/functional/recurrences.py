"""The step-by-step parts of recurrent networks."""

import torch
from torch import Tensor
from torch.nn.utils.rnn import pack_padded_sequence, pad_packed_sequence

from torchtts import kernels


@torch.no_grad()
def expert_means(driven: Tensor, feedback: Tensor, groups: int, experts: int, offset_scale: float) -> Tensor:
    """The expectation of a hierarchical mixture of experts at each step, given its two expectations before.

    Args:
        driven: (batch, steps, width) the inputs' share of the groups' logits, the experts' logits, their shared mean
            and each one's offset from it.
        feedback: (2, outputs, width) what the step before adds to those, and then the step before that.
        experts: in each group.

    Returns:
        (batch, steps, outputs).
    """
    if max(groups, experts) <= kernels.LANES and (compiled := kernels.for_tensors(driven, feedback)):
        return compiled.recurrences.expert_means(driven, feedback, groups, experts, offset_scale)
    batch, _, _ = driven.shape
    outputs = feedback.shape[1]
    count = groups * experts
    looping = feedback.flatten(0, 1)
    means = [driven.new_zeros(batch, 1, outputs)] * 2  # Nothing comes before the first step.
    for own in driven.unbind(1):
        earlier = torch.cat([means[-1], means[-2]], 2).view(batch, 2 * outputs)
        state = torch.addmm(own, earlier, looping).unsqueeze(1)
        group_logits, expert_logits, shared, offsets = state.split([groups, count, outputs, count * outputs], 2)
        weights = group_logits.softmax(2).mT * expert_logits.view(batch, groups, experts).softmax(2)
        offsets = offsets.view(batch, count, outputs)
        means.append(torch.baddbmm(shared, weights.reshape(batch, 1, count), offsets, alpha=offset_scale))
    return torch.cat(means, 1)[:, 2:]


def two_way_gru(gru: torch.nn.GRU, inputs: Tensor, lengths: Tensor) -> Tensor:
    """One bidirectional layer over `inputs` (batch, steps, inputs): (batch, steps, 2 * hidden), zero past `lengths`."""
    forwards, backwards = gru.all_weights
    if compiled := kernels.for_tensors(inputs, *forwards, *backwards):
        states = []
        for direction, (from_input, from_state, input_bias, state_bias) in enumerate([forwards, backwards]):
            driven = torch.nn.functional.linear(inputs, from_input, input_bias)
            states.append(compiled.recurrences.gru(driven, from_state, state_bias, lengths, direction))
        return torch.cat(states, -1)
    packed, _ = gru(pack_padded_sequence(inputs, lengths.cpu(), batch_first=True, enforce_sorted=False))
    return pad_packed_sequence(packed, batch_first=True, total_length=inputs.shape[1])[0]
