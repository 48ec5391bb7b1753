"""Each kernel against the tensor version of its function, at sizes that are no multiples of the lanes."""

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from torchtts import functional, kernels
from torchtts.functional import candidates, equaliser, joins, psola, recurrences, search, spectra, subbands
from torchtts.kernels.calling import Kernel

sizes = st.integers(1, 21)


def agree(function, *arguments, atol=1e-5, rtol=1e-4):
    called, call = [], Kernel.__call__
    with pytest.MonkeyPatch.context() as patch, torch.no_grad():
        patch.setattr(Kernel, "__call__", lambda *own: called.append(own[0]) or call(*own))
        expected = function(*arguments)
        assert not called
        with kernels.enabled():
            found = function(*arguments)
        assert called, "No kernel ran."
    torch.testing.assert_close(found, expected, atol=atol, rtol=rtol)


def numbers(low, high, *shape, dtype=torch.long):
    return torch.randint(low, high, shape, dtype=dtype)


@given(sizes, sizes)
def test_smallest_gives_ties_to_the_earlier_place(size, count):
    costs = numbers(-2, 3, 2, 3, size) / 2
    costs[0, 0, 0], costs[0, 1, -1] = torch.inf, -torch.inf
    agree(candidates.smallest, costs, count)
    assert torch.equal(candidates.smallest(costs, count)[1], costs.argsort(stable=True)[..., :count].sort().values)


@given(sizes, st.integers(1, 8), sizes)
def test_costs_of_candidates(count, experts, outputs):
    patterns, wanted = numbers(0, 16, 3, 40, dtype=torch.int32), numbers(0, 16, 2, 5, 3, dtype=torch.int32)
    agree(candidates.pattern_distances, wanted, numbers(0, 41 - count, 2, 5), patterns, torch.rand(3, 16), count)
    table, units = torch.randn(30, outputs + experts + 1), numbers(0, 30, 2, 3, count)
    agree(candidates.table_columns, table, units, torch.tensor([2, 0]))
    agree(candidates.mixture_costs, table, units, torch.randn(2, 3, experts, outputs), torch.randn(2, 3, experts))


@given(st.integers(2, 12), sizes, st.booleans())
def test_paths(steps, count, is_shared):
    lengths, costs = torch.tensor([steps, 1, (steps + 1) // 2]), torch.rand(3, steps, count)
    transitions = torch.rand(1, 1, count, count) if is_shared else torch.rand(3, steps - 1, count, count)
    agree(search.cheapest_path, costs, transitions, lengths)
    by_step = transitions.expand(3, steps - 1, -1, -1).mT
    expected = functional.viterbi(costs, lambda step: by_step[:, step - 1], lengths)
    assert torch.equal(search.cheapest_path(costs, transitions, lengths), expected)

    lattice = joins.Lattice(numbers(0, 9, 3, steps, count), costs, *numbers(0, 50, 2, 3, steps, count))
    table = torch.randn(50, 11).half()
    table[:, 9] = numbers(0, 2, 50)
    sounds = joins.EdgeSounds(table, voiced=9, unvoiced_scale=torch.rand(11))
    agree(joins.cheapest_joins, lattice, sounds, torch.rand(3, steps, 11), torch.rand(3, steps), lengths)


@given(st.integers(3, 30))
def test_forced_alignment(frames):
    graph = functional.Graph()
    ways = [graph.chain([0, 1], [0]), graph.chain([2], [0], prior=-0.5)]
    graph.finals = [graph.chain([3, 1], ways), *ways]
    agree(functional.force_align, torch.randn(2, frames, 4), torch.tensor([frames, frames // 2]), [graph, graph])


@given(sizes, st.integers(1, 3), st.integers(1, 4), st.integers(1, 6))
def test_recurrences(size, groups, experts, steps):
    width = groups + groups * experts + size * (1 + groups * experts)
    feedback = 0.1 * torch.randn(2, size, width)
    agree(recurrences.expert_means, torch.randn(2, steps, width), feedback, groups, experts, 0.3)
    gru = torch.nn.GRU(5, size, batch_first=True, bidirectional=True)
    agree(recurrences.two_way_gru, gru, torch.randn(2, steps, 5), torch.tensor([1, steps]))


@given(sizes, sizes)
def test_cycles(count, size):
    audio = numbers(-99, 99, 200, dtype=torch.int16)
    marks, (before, after, lengths) = numbers(0, 200, count), numbers(1, 30, 3, count)
    agree(psola.overlap_add, audio, marks, before, after, lengths, atol=1e-4)
    agree(psola.grains, audio, marks, before, after, 2 * size, atol=1e-4)
    agree(psola.best_lags, *torch.randn(2, count, 8 + size), 5)
    delays, samples = numbers(0, 9, count).cumsum(0), int(lengths.sum())
    agree(psola.place, torch.randn(samples), lengths, torch.rand(count), delays, samples + int(delays[-1]) + size)


@given(sizes)
def test_spectra(size):
    wave, starts, window = torch.randn(50), numbers(-30, 60, 2, 4), torch.rand(size)
    agree(spectra.cut_frames, wave, starts, window)

    def added(frames):
        spectra.add_frames(total := wave.clone(), starts, window, frames)
        return total

    agree(added, torch.randn(2, 4, size))
    some = torch.randn(2, 3, size, dtype=torch.complex64)
    agree(spectra.power, some, atol=0, rtol=0)
    agree(spectra.apply_gains, some, torch.randn(2, 3, size), torch.randn(2, 3), 1.2)


@given(st.integers(1, 70), sizes)
def test_equaliser(bins, bands):
    cpu = torch.device("cpu")
    triangles = (1 - (torch.linspace(0, bands - 1, bins)[:, None] - torch.arange(bands)).abs()).clamp(min=0)
    pooling, spreading = equaliser.Banded.of(triangles, cpu), equaliser.Banded.of(triangles.T, cpu)
    some = torch.randn(2, 3, bins, dtype=torch.complex64) * torch.tensor([1.0, 0.0, 1e-3])[:, None]
    agree(equaliser.band_powers, some, pooling)
    strength = torch.rand(2, 3) * torch.tensor([[0.0], [1.0]])
    own = equaliser.band_powers(some, pooling) + 1e-8
    wanted = own * (0.1 + 3 * torch.rand_like(own))
    agree(equaliser.sharpened_changes, some, own, wanted, strength, torch.rand(bins), pooling, spreading, 1e-8)


@pytest.mark.parametrize("units", [1, 2, 5])
def test_fusion(units):
    bands = subbands.subbands(90, (0, 5, 19, 46), (9, 7, 2))
    weights = (torch.rand(7, units) + 0.1).softmax(1)
    agree(subbands.mean_in_phase, torch.fft.rfft(torch.randn(7, units, 90)), weights, bands, atol=1e-3)


@kernels.enabled()
def test_a_wrong_shape_or_type_is_refused_before_a_kernel_runs():
    local, transitions = torch.rand(2, 3, 4), torch.rand(2, 2, 4, 4)
    with pytest.raises(ValueError, match=r"lengths must have the shape \(batch\), with batch = 2, not \(1,\)"):
        search.cheapest_path(local, transitions, torch.tensor([3]))
    with pytest.raises(ValueError, match="lengths must be torch.int64"):
        search.cheapest_path(local, transitions, torch.tensor([3.0, 3.0]))
