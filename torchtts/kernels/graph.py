"""The kernel of `functional.graph`, which has checked every state, junction and model that a graph names."""

from typing import Annotated

from torchtts.kernels.maths import clamp
from torchtts.kernels.signatures import RESULT, SCRATCH, Bytes, Floats, Longs, Shorts, helper, kernel


@helper
def _likeliest(totals: Floats, states: Longs) -> int:
    """The place among `states` of the first with the highest total."""
    best = 0
    for place in range(1, len(states)):
        if totals[states[place]] > totals[states[best]]:
            best = place
    return best


@kernel
def force_align(
    scores: Annotated[Floats, "batch frames kinds"],
    lengths: Annotated[Longs, "batch"],
    models: Annotated[Longs, "batch states"],
    entries: Annotated[Longs, "batch states"],
    priors: Annotated[Floats, "batch states"],
    junctions: Annotated[Longs, "batch junctions ways"],
    finals: Annotated[Longs, "batch finals"],
    never: float,
    nodes: int,
    path: Annotated[Longs, "batch frames", RESULT],
    best: Annotated[Floats, "batch", RESULT],
    moves: Annotated[Bytes, "frames states", SCRATCH],
    choices: Annotated[Shorts, "frames junctions", SCRATCH],
    totals: Annotated[Floats, "two nodes", SCRATCH],
) -> None:
    """State 0 is the start. The nodes are the states and then the junctions. `totals` has a row for even frames, and
    one for odd ones."""
    batch, frames, _ = scores.shape
    states = models.shape[1]
    for item in range(batch):
        length = clamp(lengths[item], frames + 1)
        for state in range(states):
            totals[0, state] = never if state else 0
        for frame in range(length):
            before = totals[frame & 1]
            after = totals[1 - (frame & 1)]
            for junction in range(junctions.shape[1]):
                way = _likeliest(before, junctions[item, junction])
                choices[frame, junction] = way
                before[states + junction] = before[junctions[item, junction, way]]
            for state in range(states):
                entering = before[entries[item, state]] + priors[item, state]
                staying = before[state]
                moves[frame, state] = entering > staying
                after[state] = max(entering, staying) + scores[item, frame, models[item, state]]
            after[0] = never

        at_end = totals[length & 1]
        state = finals[item, _likeliest(at_end, finals[item])]
        best[item] = at_end[state]
        for frame in range(frames - 1, -1, -1):
            path[item, frame] = state
            if frame < length and moves[frame, state]:
                state = entries[item, state]
                if state >= states:
                    junction = state - states
                    state = junctions[item, junction, choices[frame, junction]]
