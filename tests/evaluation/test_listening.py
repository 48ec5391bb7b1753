"""Every rating here is made up."""

from collections import Counter

import pytest
import torch

from torchtts.evaluation.listening import Score, equalised, groups, interval, pairwise, trials
from torchtts.studio.listening_results import as_csv


@pytest.mark.parametrize(("kind", "conditions"), [("mos", 3), ("ab", 6)])
def test_listeners_hear_each_item_once_and_together_every_condition(kind, conditions):
    planned = [trials(kind, 3, 12, listener) for listener in range(conditions)]
    assert all(sorted(item for item, _ in own) == list(range(12)) for own in planned)
    assert set(Counter(systems for _, systems in planned[0]).values()) == {12 // conditions}
    assert len({trial for own in planned for trial in own}) == 12 * conditions


def test_interval_by_hand():
    assert interval([1, 2, 3, 4, 5]) == pytest.approx((3, 2.776 * 0.7071), abs=1e-3)


def test_wilcoxon_by_hand_and_toshibas_groups():
    made_up = [
        Score(f"listener {n}", 0, system, value)
        for n in range(8)
        for system, value in enumerate((10 + n, 10 + n + (-1) ** n, 0))
    ]
    p_values = pairwise(made_up, 3)
    assert p_values[0, 2] == pytest.approx(3 * 2 / 2**8) and p_values[0, 1] == 1
    assert groups([1, 0, 2], p_values) == {1: 1, 0: 1, 2: 2}


def test_level_and_leading_silence_are_equalised():
    sound = torch.randn(8000)
    quiet, loud = (
        equalised(torch.nn.functional.pad(gain * sound, (lead, 800)), 16_000)
        for gain, lead in ((0.01, 800), (0.3, 8000))
    )
    assert torch.allclose(quiet, loud, atol=1e-5)


def test_names_stay_text_in_a_spreadsheet():
    assert as_csv([{"listener": "=1+1", "answer": 'a,"b"'}]).splitlines()[1] == '\'=1+1,"a,""b"""'
