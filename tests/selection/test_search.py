from dataclasses import replace
from itertools import product

import pytest
import torch

from tests.stages import context_of, recorded_selection
from torchtts.data.acoustics import LOG_F0
from torchtts.selection import patterns
from torchtts.selection.joins import JoinCost
from torchtts.selection.path import best_path
from torchtts.selection.preselection import preselect
from torchtts.selection.prosody_errors import prosody_errors
from torchtts.selection.search import HalfPhoneSearch

WEIGHTS = (100.0, 16.0, 3.0, 4.0, 3.0)


@pytest.fixture(scope="module")
def inventory(voice):
    return voice.models.inventory


@pytest.fixture(scope="module")
def targets(voice):
    return voice.method().targets(context_of(voice, "Vivid zebras loom over a yellow moon."))


def count_joins(selection):
    return int((selection.units[0, :, 0].diff() != 1).sum())


def test_a_window_as_wide_as_the_voice_finds_what_comparing_every_label_does(inventory, targets):
    wanted = patterns.describe(targets.context)[0][0, 5]
    table = patterns.cost_table(WEIGHTS, inventory.device)
    every = sum(table[field][(inventory.patterns[field] ^ wanted[field]).long()] for field in range(len(WEIGHTS)))
    costs = preselect(inventory, targets, WEIGHTS, window=len(inventory.keys), keep=10)[1]
    torch.testing.assert_close(costs[0, 5].sort().values, every.sort().values[:10])


def test_the_best_label_is_of_the_wanted_phone(inventory, targets):
    units, costs = preselect(inventory, targets, WEIGHTS, window=256, keep=8)
    assert torch.equal(inventory.phone[units.gather(2, costs.argmin(2, keepdim=True))[..., 0]], targets.phone.int())


def test_a_unit_has_no_error_against_its_own_pitch(voice, inventory):
    recorded = recorded_selection(voice)
    semitone_up = replace(recorded.targets, log_f0=recorded.targets.log_f0 + torch.tensor(2.0).log() / 12)
    assert prosody_errors(inventory, recorded.targets, recorded.units).semitones.abs().max() < 1e-3
    assert prosody_errors(inventory, semitone_up, recorded.units).semitones.max() == pytest.approx(1, abs=1e-3)


def test_neighbours_in_a_recording_win_over_a_slightly_cheaper_stranger(voice, inventory):
    recorded = recorded_selection(voice)
    strangers = torch.randint(len(inventory.phone), recorded.units.shape)
    costs = torch.tensor([0.0, 0.1]).repeat(1, strangers.shape[1], 1)
    found = best_path(inventory, recorded.targets, torch.cat([strangers, recorded.units], 2), costs, JoinCost())
    is_speech = recorded.targets.phone > 0
    assert torch.equal(found.units[is_speech], recorded.units[is_speech])


def test_a_dearer_join_gives_fewer(inventory, targets):
    cheap, dear = (HalfPhoneSearch(inventory, join=JoinCost(penalty=cost))(targets) for cost in (0.0, 50.0))
    assert count_joins(dear) < count_joins(cheap)


def test_the_units_follow_the_wanted_pitch(inventory, targets):
    def mean_pitch(shift):
        selection = HalfPhoneSearch(inventory)(replace(targets, log_f0=targets.log_f0 + shift))
        return inventory.unstandardised(inventory.acoustics[selection.units[..., 0]], LOG_F0).mean()

    assert mean_pitch(0.15) > mean_pitch(-0.15) + 0.05


def test_keys_sort_by_half_and_then_by_phone(targets):
    keys = patterns.describe(targets.context)[1][0]
    for first, second in product(range(len(keys)), repeat=2):
        if (first % 2, targets.phone[0, first]) < (second % 2, targets.phone[0, second]):
            assert keys[first] < keys[second]
