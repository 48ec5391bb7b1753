"""What the classic models learn from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import torch
from torch import Tensor

from torchtts.data.context import Context
from torchtts.data.language import Language
from torchtts.data.take import Take
from torchtts.features.context import encode_takes
from torchtts.features.measures import Measures
from torchtts.features.questions import questions


@dataclass(frozen=True)
class PhoneExamples:
    """Every phone of a voice's takes, with its context and its sound."""

    takes: Sequence[Take]
    measures: Sequence[Measures]
    language: Language

    @cached_property
    def contexts(self) -> list[Context]:
        return list(encode_takes(self.takes, self.language))

    def by_phone(self, describe: Callable[[Context], Tensor]) -> Tensor:
        """(phones of all the takes, ...)."""
        return torch.cat([describe(context)[context.mask] for context in self.contexts])

    @cached_property
    def acoustics(self) -> Tensor:
        """(phones, 2, `ACOUSTICS`)."""
        return torch.cat([item.acoustics for item in self.measures]).unflatten(0, (-1, 2))

    @cached_property
    def questions(self) -> Tensor:
        """(phones, questions) what a tree may ask of each."""
        return self.by_phone(questions)

    @cached_property
    def of_each_phone(self) -> list[Tensor]:
        """For each phone of the phone set, the rows of its examples."""
        return rows_by_kind(self.by_phone(lambda context: context["phone"]), len(self.language.phone_set))


def rows_by_kind(kinds: Tensor, count: int) -> list[Tensor]:
    """For each of `count` kinds, the rows at which `kinds` (rows,) has it."""
    return list(kinds.argsort(stable=True).split(torch.bincount(kinds, minlength=count).tolist()))
