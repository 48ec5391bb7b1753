"""Each step of `Concatenation`, alone."""

import math
from dataclasses import replace

import pytest
import torch

from tests.stages import context_of, recorded_selection
from torchtts.data.inventory import EDGE_F0
from torchtts.waveform.concatenation import Concatenation
from torchtts.waveform.cycles import lay_out
from torchtts.waveform.fusing import Fusion
from torchtts.waveform.grains import cut_grains, overlap_add
from torchtts.waveform.pauses import pause_gaps
from torchtts.waveform.pitch import pitch_shifts, smooth_joins
from torchtts.waveform.timing import repeat_cycles, stretches


@pytest.fixture(scope="module")
def inventory(voice):
    return voice.models.inventory


@pytest.fixture(scope="module")
def recorded(voice):
    return recorded_selection(voice)


@pytest.fixture(scope="module")
def spliced(voice):
    method = voice.method()
    return method.select(method.targets(context_of(voice, "Vivid zebras loom over a yellow moon.")))


def test_a_recording_s_own_units_come_out_as_they_were_recorded(inventory, recorded):
    waveform = Concatenation(inventory)(recorded)
    speech = (recorded.targets.phone[0] > 0).nonzero()[:, 0]
    first, last = int(speech[0]), int(speech[0]) + 8
    start, end = (int(inventory.epochs[recorded.first[0, half]]) for half in (first, last))
    offset = int(waveform.lengths[0, :first].sum())
    torch.testing.assert_close(waveform.audio[offset : offset + end - start], inventory.audio[start:end] / 32768)


def test_cycles_know_their_runs(inventory, spliced):
    cycles = lay_out(inventory, spliced)
    continues = cycles.epoch[1:] == cycles.epoch[:-1] + 1
    assert continues.any() and not continues.all()
    assert torch.equal(cycles.until_join[:-1] > 0, continues)
    assert torch.equal(cycles.since_join[1:] > 0, continues)
    assert torch.equal(cycles.next_run_start[:-1][~continues], cycles.epoch[1:][~continues])


def test_a_share_of_the_pitch_error_is_corrected_in_voiced_cycles_alone(inventory, recorded):
    cycles = lay_out(inventory, recorded)
    higher = replace(recorded, targets=replace(recorded.targets, log_f0=recorded.targets.log_f0 + 0.2))
    shifts = pitch_shifts(inventory, higher, cycles, f0_share=0.5, drift_share=0.0)
    assert shifts[cycles.voiced].median() == pytest.approx(0.1, abs=0.01)
    assert not shifts[~cycles.voiced].any()


def test_smoothing_shrinks_the_steps_of_pitch_at_joins(inventory, spliced):
    cycles = lay_out(inventory, spliced)
    before = inventory.edges[cycles.epoch, EDGE_F0].float()
    after = before + smooth_joins(inventory, spliced.targets, cycles, reach=8)
    is_join = (cycles.since_join[1:] == 0) & cycles.voiced[1:] & cycles.voiced[:-1]
    assert after.diff()[is_join].abs().mean() < 0.7 * before.diff()[is_join].abs().mean()


@pytest.mark.parametrize(("factor", "stretch"), [(1.3, 1.0), (1.4 * math.exp(0.5), math.exp(0.25))])
def test_only_what_lies_beyond_the_tolerance_is_stretched(inventory, recorded, factor, stretch):
    longer = replace(recorded, targets=replace(recorded.targets, duration=factor * recorded.targets.duration))
    found = stretches(inventory, longer, share=0.5, tolerance=1.4)
    assert found[recorded.targets.phone > 0].tolist() == pytest.approx(
        [stretch] * int((recorded.targets.phone > 0).sum())
    )


def test_repeats_are_spread_evenly(inventory, recorded):
    cycles = lay_out(inventory, recorded)
    source, copy = repeat_cycles(cycles, torch.full_like(cycles.place, 1.5), recorded.targets)
    assert source[:6].tolist() == [0, 0, 1, 2, 2, 3] and copy[:6].tolist() == [0, 1, 0, 0, 1, 0]


def test_an_octave_up_halves_each_cycle(inventory, recorded):
    plan = Concatenation(inventory).plan(recorded)
    grains = cut_grains(replace(plan, shifts=torch.full_like(plan.shifts, math.log(2))))
    assert (grains.lengths - grains.after / 2).abs().max() <= 0.5


def test_fusing_a_unit_with_itself_changes_nothing(inventory, recorded):
    twice = replace(recorded, units=recorded.units.repeat(1, 1, 2), costs=recorded.costs.repeat(1, 1, 2))
    fusion = Fusion(share=1.0)
    joined = overlap_add(cut_grains(Concatenation(inventory, fusion=fusion).plan(twice)))
    plain = joined.wave.clone()
    fused = fusion.fuse(joined)
    assert len(fused.fused) > 50
    assert (fused.wave - plain).std() < 0.01 * plain.std()


def test_a_pause_gets_the_silence_that_its_edges_lack(voice):
    targets = voice.method().targets(context_of(voice, '<speak>Yes<break time="500ms"/>no.</speak>', ssml=True))
    gaps = pause_gaps(targets, torch.full_like(targets.phone, 100), sample_rate=1000)
    assert gaps[0, 8:10].tolist() == [300, 0]  # After the first pause and the three phones of "yes".
    assert not gaps[targets.phone > 0].any()
