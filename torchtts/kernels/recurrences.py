"""The kernels of `functional.recurrences`."""

from typing import Annotated

from torchtts.kernels.lanes import WIDTH, counting, largest, load, splat, store, total, where
from torchtts.kernels.maths import HUGE, add_product, clamp, clear, copy, exp, sigmoid
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Longs, helper, kernel


@helper
def _softmax(logits: Floats) -> None:
    """In place, for at most `WIDTH`."""
    lanes = where(counting() < len(logits), load(logits, 0), -HUGE)
    shares = exp(lanes - largest(lanes))
    store(logits, 0, shares / total(shares))


@kernel
def expert_means(
    driven: Annotated[Floats, "batch steps width"],
    feedback: Annotated[Floats, "two outputs width"],
    groups: int,
    experts: int,
    offset_scale: float,
    means: Annotated[Floats, "batch steps outputs", RESULT],
    state: Annotated[Floats, "width", SCRATCH],
) -> None:
    batch, steps, outputs = means.shape
    shared_start = groups + groups * experts
    offsets_start = shared_start + outputs
    group_gates = state[:groups]
    expert_gates = state[groups:shared_start]
    for item in range(batch):
        for step in range(steps):
            copy(state, driven[item, step])
            for back in range(min(step, 2)):
                add_product(state, means[item, step - 1 - back], feedback[back])
            _softmax(group_gates)
            for group in range(groups):
                _softmax(expert_gates[group * experts : (group + 1) * experts])
            for at in range(0, outputs, WIDTH):
                offset = splat(0)
                for group in range(groups):
                    for expert in range(group * experts, (group + 1) * experts):
                        weight = group_gates[group] * expert_gates[expert]
                        offset += weight * load(state, offsets_start + expert * outputs + at)
                store(means, (item, step, at), load(state, shared_start + at) + offset_scale * offset)


@kernel
def gru(
    driven: Annotated[Floats, "batch steps gates"],
    weight: Annotated[Floats, "gates size"],
    bias: Annotated[Floats, "gates"],
    lengths: Annotated[Longs, "batch"],
    backwards: int,
    states: Annotated[Floats, "batch steps size", RESULT],
    looped: Annotated[Floats, "gates", SCRATCH],
    state: Annotated[Floats, "size", SCRATCH],
    by_state: Annotated[Floats, "size gates", SCRATCH],
) -> None:
    """One direction, by the equations of `torch.nn.GRU`. The gates are in its order: reset, update, new."""
    batch, steps, size = states.shape
    for gate in range(len(weight)):
        for place in range(size):
            by_state[place, gate] = weight[gate, place]
    for item in range(batch):
        length = clamp(lengths[item], steps + 1)
        clear(state)
        for step in range(length, steps):
            clear(states[item, step])
        for count in range(length):
            step = length - 1 - count if backwards else count
            copy(looped, bias)
            add_product(looped, state, by_state)
            own = driven[item, step]
            for at in range(0, size, WIDTH):
                reset = sigmoid(load(own, at) + load(looped, at))
                update = sigmoid(load(own, size + at) + load(looped, size + at))
                activation = load(own, 2 * size + at) + reset * load(looped, 2 * size + at)
                new = 2 * sigmoid(2 * activation) - 1  # This is tanh.
                store(state, at, new + update * (load(state, at) - new))
            copy(states[item, step], state)
