"""How far candidates lie from their targets in pitch and length."""

from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.data.acoustics import LOG_DURATION, LOG_F0, SEMITONE, VOICING
from torchtts.data.inventory import DEFECTS, Inventory
from torchtts.data.targets import Targets
from torchtts.functional import ragged
from torchtts.functional.candidates import table_columns


class ProsodyErrors(NamedTuple):
    """Every field is (batch, half-phones, candidates).

    Attributes:
        semitones: from the target pitch, as far as the unit is voiced.
        voicing: the share of the unit that has pitch marks.
        log_length: above the target duration, and 0 in pauses.
        defects: the unit's own, which are read in the same pass. See `Inventory.acoustics`.
    """

    semitones: Tensor
    voicing: Tensor
    log_length: Tensor
    defects: Tensor


def prosody_errors(inventory: Inventory, targets: Targets, units: Tensor) -> ProsodyErrors:
    columns = (LOG_F0.start, LOG_F0.start + 1, VOICING, LOG_DURATION, DEFECTS % inventory.acoustics.shape[1])
    wanted = ragged.constant(columns, inventory.device, torch.long)
    found = table_columns(inventory.acoustics, units, wanted)
    mean = inventory.mean.index_select(0, wanted[:-1]).view(-1, 1, 1, 1)
    scale = inventory.scale.index_select(0, wanted[:-1]).view(-1, 1, 1, 1)
    early_f0, late_f0, voicing, log_length = torch.addcmul(mean, found[:-1], scale)

    early_error = (early_f0 - targets.log_f0[..., :1]).abs()
    late_error = (late_f0 - targets.log_f0[..., 1:]).abs()
    return ProsodyErrors(
        semitones=(early_error + late_error) * (0.5 / SEMITONE) * voicing,
        voicing=voicing,
        log_length=(log_length - targets.duration.log()[..., None]) * (targets.phone > 0)[..., None],
        defects=found[-1],
    )
