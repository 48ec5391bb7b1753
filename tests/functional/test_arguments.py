"""Whatever a public function is given, the kernels and the tensor operations give the same result or the same error."""

from dataclasses import replace

import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

import torchtts
from torchtts import functional, kernels
from torchtts.functional import Graph, force_align, overlap_add
from torchtts.nn import HME, Aligner, PitchMarker, SubbandFusion, TargetCost

NAN, INF = float("nan"), float("inf")


def outcome(function, *arguments):
    """The result, or the message of the error."""
    outcomes = []
    for path in (False, True):
        with kernels.enabled(path), torch.no_grad():
            try:
                outcomes.append(function(*arguments))
            except torchtts.Error as error:
                outcomes.append(str(error))
    if any(isinstance(own, str) for own in outcomes):
        assert outcomes[0] == outcomes[1]
    else:
        torch.testing.assert_close(*outcomes, atol=1e-3, rtol=1e-4, equal_nan=True)
    return outcomes[0]


def two_ways():
    graph = Graph()
    graph.finals = [graph.chain([2], [graph.chain([0], [0]), graph.chain([1], [0])])]
    return graph


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"finals": []}, "no final state"),
        ({"finals": [4]}, "final state 4"),
        ({"finals": [-1]}, "final state -1"),
        ({"models": [0, 0, -1, 2]}, "model -1"),
        ({"models": [0, 0, 3, 2]}, "model 3"),
        ({"models": [0, 0, 0.5, 2]}, "model 0.5"),
        ({"entries": [0, 0, 9, -1]}, "entry 9"),
        ({"entries": [0, 0, 0, -2]}, "entry -2"),
        ({"junctions": [[1, 7]]}, "state 7"),
        ({"junctions": [[]]}, "at least one"),
        ({"priors": [0.0]}, "as many"),
        ({"priors": [0.0, NAN, 0.0, 0.0]}, "priors"),
    ],
)
def test_a_faulty_graph_is_refused(change, message):
    assert message in outcome(force_align, torch.randn(1, 5, 3), torch.tensor([5]), [replace(two_ways(), **change)])


def test_a_state_may_have_hundreds_of_ways_in():
    graph = Graph()
    graph.finals = [graph.chain([300], [graph.chain([model], [0]) for model in range(300)])]
    path, _ = outcome(force_align, torch.eye(301)[None, [290, 300]], torch.tensor([2]), [graph])
    assert path.tolist() == [[291, 301]]


@settings(max_examples=100)
@given(
    st.lists(st.sampled_from([0.0, -1.0, -2.5, NAN, INF, -INF]), max_size=12),
    st.lists(st.one_of(st.integers(-1, 5), st.just(1.0)), min_size=1, max_size=2),
)
def test_alignment_of_any_scores_and_lengths(scores, lengths):
    scores = torch.tensor(scores[: len(scores) // 3 * 3]).view(1, len(scores) // 3, 3)
    outcome(force_align, scores, torch.tensor(lengths), [two_ways()])


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(-30, 70), *[st.integers(0, 12)] * 3), max_size=4), st.data())
def test_overlap_add_of_any_grains(grains, data):
    kind = data.draw(st.sampled_from([torch.int8, torch.int32, torch.int64]))
    columns = torch.tensor(grains, dtype=kind).view(-1, 4).T
    wave = outcome(overlap_add, torch.randint(-99, 99, (40,), dtype=torch.int16), *columns)
    assert len(wave) == columns[3].sum() and wave.isfinite().all()


AUDIO, THREE = torch.zeros(50, dtype=torch.int16), torch.tensor([10, 10, 10])
COSTS = torch.rand(1, 3, 4)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (overlap_add, (AUDIO, THREE, THREE, THREE, THREE + 0.9), "lengths must hold integers"),
        (overlap_add, (AUDIO, THREE, THREE, THREE, -THREE), "lengths must lie between 0"),
        (overlap_add, (AUDIO, THREE << 40, THREE, THREE, THREE), "marks must lie between"),
        (overlap_add, (AUDIO, THREE, THREE[:2], THREE, THREE), "with grains = 3, not (2,)"),
        (overlap_add, (AUDIO[None], THREE, THREE, THREE, THREE), "audio must have the shape (samples)"),
        (overlap_add, (AUDIO[:0], THREE, THREE, THREE, THREE), "at least one sample"),
        (force_align, (COSTS, THREE[:1], [two_ways()]), "lengths must lie between 0 and 3"),
        (force_align, (COSTS, THREE[:1], []), "with graphs = 0"),
        (functional.track_period, (COSTS, COSTS, COSTS[..., 0], THREE, 0.005), "lengths must have the shape (batch)"),
        (functional.viterbi, (COSTS[0], None, THREE), "(batch, steps, states)"),
        (functional.dtw, (COSTS, THREE[:1], THREE[:1]), "rows must lie between"),
        (functional.mfcc, (AUDIO, 16_000, 80, 400), "wave must hold floats"),
        (functional.burg, ([0.0, 1.0], 1), "signal must be a tensor"),
        (SubbandFusion(64, 16_000), (torch.zeros(3, 32),), "with size = 64"),
        (SubbandFusion(64, 16_000), (torch.zeros(64),), "(..., units, size)"),
        (SubbandFusion(64, 16_000), (torch.zeros(3, 64), torch.ones(2)), "with units = 3"),
        (SubbandFusion, (64, 16_000, (2000.0, 1000.0)), "edges must rise"),
        (HME(4, 2), (COSTS[0],), "(batch, steps, inputs)"),
        (HME(4, 2), (COSTS, COSTS), "feedback must have the shape"),
        (TargetCost(), (HME(4, 2)(COSTS), COSTS[..., None, :2]), "unit_features = 8"),
        (Aligner(2, 4), (COSTS,), "(frames, dimensions)"),
        (PitchMarker().marks, (torch.zeros(1600, 2), 16_000), "(channels, samples), not (1600, 2)"),
    ],
)
def test_the_error_says_what_was_wanted(function, arguments, message):
    assert message in outcome(function, *arguments)


@given(st.integers(-2, 9), st.sampled_from([0.0, -1.0, NAN, INF]))
def test_tracking_any_length_and_broken_candidates(length, broken):
    periods, strengths = 0.004 + 0.002 * torch.rand(1, 6, 3), torch.rand(1, 6, 3)
    periods[0, 2, 0] = strengths[0, 4, 1] = broken
    outcome(functional.track_period, periods, strengths, torch.zeros(1, 6), torch.tensor([length]), 0.005)


def test_fusion_shares_one_row_of_weights_among_cycles():
    fuse, cycles, weights = SubbandFusion(64, 16_000), torch.randn(5, 3, 64), torch.tensor([3.0, 2.0, 1.0])
    torch.testing.assert_close(outcome(fuse, cycles, weights), fuse(cycles, weights.repeat(5, 1)))
