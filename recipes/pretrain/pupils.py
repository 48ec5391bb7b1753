"""What the `Clarifier` learns from: a teacher's sentence, spliced out of an ordinary reader's units."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import torch
from torch import Tensor

from recipes.pretrain.lessons import Lessons, one_by_one
from recipes.pretrain.speakers import Speaker
from torchtts.building.phrasing import as_predicted
from torchtts.data.context import halves
from torchtts.data.take import GAP, Take
from torchtts.features.context import encode_context
from torchtts.features.envelopes import envelope_analysis
from torchtts.features.frames import RATE
from torchtts.features.measures import half_phone_times, padded_wave
from torchtts.features.splices import describe_splices, sentence_frames
from torchtts.features.timbre import Timbre, phone_envelopes, phone_kinds
from torchtts.functional import ragged
from torchtts.functional.filters import resample
from torchtts.functional.search import cheapest_path
from torchtts.nn.splices import Splices
from torchtts.synthesis.methods import joined_units
from torchtts.synthesis.models import VoiceModels
from torchtts.voice.loading import assemble_models, load_phrasing
from torchtts.voice.tables import derive_tables
from torchtts.waveform.clarifying import frame_voicing

_SENTENCES_A_READER = {60.0: 80, 300.0: 130}  # By the seconds of recordings that they are spliced from.
_HIGH_VOICE = 160.0  # Hz.
_LIKE_TEACHER_SHARE = 0.75  # Of a reader's sentences that come from the teacher whose pitch is nearer.

_CPU = torch.device("cpu")
_PHONES_A_BATCH = 1000
_TEACHER_HOP = 80  # Samples, half the hop of the splices.
_SLIDE = 4  # Of those hops, by which a teacher's frame may move, so that bursts and onsets meet their like.
_SLIDE_COST = 0.25  # For each step of a change in the slide, in mean log power.
_STRAY_COST = 0.02  # For each step of the slide itself.


class Example(NamedTuple):
    """A teacher's take, with its `envelopes` (frames, bands) every `_TEACHER_HOP`."""

    take: Take
    envelopes: Tensor


def make_lessons(reader: Speaker, low: Sequence[Example], high: Sequence[Example], reference: Tensor) -> list[Lessons]:
    """`low` and `high` are the examples of the teachers with a low and a high voice."""
    chance = random.Random(reader.folder.path.name)
    like, unlike = (high, low) if reader.folder.median_f0 > _HIGH_VOICE else (low, high)
    lessons = []
    for seconds, count in _SENTENCES_A_READER.items():
        from_like = round(_LIKE_TEACHER_SHARE * count)
        chosen = chance.sample(like, from_like) + chance.sample(unlike, count - from_like)
        lessons += Pupil(reader, reference, seconds).lessons(chosen)
    return lessons


def mean_envelopes(speaker: Speaker) -> tuple[Tensor, Tensor]:
    folder = speaker.folder
    phone_set = folder.manifest.language.phone_set
    return phone_envelopes(speaker.takes, folder.audio, folder.sample_rate, folder.median_f0, phone_set)


def examples(teacher: Speaker, reference: Tensor) -> list[Example]:
    """Its takes, with the accents that speaking would give them."""
    folder = teacher.folder
    phone_set = folder.manifest.language.phone_set
    timbre = Timbre.fit(*mean_envelopes(teacher), reference, phone_set)
    analysis = envelope_analysis(RATE, folder.median_f0, _CPU)
    found = []
    for take in as_predicted(teacher.takes, load_phrasing(folder.manifest, folder.models)):
        wave = resample(padded_wave(take, folder.audio, folder.sample_rate), folder.sample_rate, RATE)
        envelopes = analysis.of_wave(wave, _TEACHER_HOP)
        seconds = torch.arange(len(envelopes)) * (_TEACHER_HOP / RATE) - GAP
        phones = take.phone_numbers(phone_set)[torch.searchsorted(take.edges[1:-1].contiguous(), seconds)]
        kinds = phone_kinds(phone_set, _CPU)[phones]
        found.append(Example(take, timbre.removed_from(envelopes[None], kinds[None])[0].half()))
    return found


@dataclass
class Pupil:
    """A reader's voice, from about so many `seconds` of its recordings."""

    reader: Speaker
    reference: Tensor
    seconds: float

    @torch.no_grad()
    def lessons(self, chosen: Sequence[Example]) -> list[Lessons]:
        """Each a batch of one."""
        groups = ragged.buckets([len(example.take.alignment_cost) for example in chosen], _PHONES_A_BATCH)
        return [lesson for group in groups for lesson in one_by_one(self._speak([chosen[index] for index in group]))]

    @cached_property
    def _models(self) -> VoiceModels:
        folder = self.reader.folder
        kept = sorted(set(self.reader.sample(self.seconds, random.Random(0))))
        takes = [self.reader.takes[index] for index in kept]
        measures = [self.reader.measures[index] for index in kept]
        manifest = replace(folder.manifest, methods=["hybrid"])
        tables = derive_tables(manifest, takes, folder.models, measures)
        return assemble_models(manifest, folder.audio, dict(folder.models), tables, _CPU)

    @cached_property
    def _timbre(self) -> Timbre:
        return Timbre.fit(*mean_envelopes(self.reader), self.reference, self._models.language.phone_set)

    def _speak(self, chosen: Sequence[Example]) -> Lessons:
        models = self._models
        context = encode_context([example.take.sentence for example in chosen], models.language, _CPU)
        waveform = joined_units(models)(context)

        analysis = envelope_analysis(RATE, models.median_f0, _CPU)
        spectra = analysis.spectra(waveform.audio, sentence_frames(waveform, analysis.hop)[0])
        splices = describe_splices(waveform, models.inventory, analysis.envelopes(spectra), analysis.hop)
        phone = waveform.selection.targets.phone.gather(1, splices.half)
        kinds = phone_kinds(context.phone_set, _CPU)[phone]
        splices = splices._replace(envelopes=self._timbre.removed_from(splices.envelopes, kinds))

        is_usable = halves(ragged.pad([example.take.alignment_cost.isfinite() for example in chosen])[0])
        return Lessons(
            splices,
            clear=_in_time_with(splices, chosen),
            phone=phone,
            counts=is_usable.gather(1, splices.half) & (phone > 0),
            voicing=frame_voicing(models.inventory, waveform.selection, splices.half),
            audio=ragged.pad(waveform.audio.split(waveform.lengths.sum(1).tolist()))[0],
            from_reference=self._timbre.from_reference.expand(len(chosen), -1, -1),
            median_f0=torch.full((len(chosen),), models.median_f0),
        )


def _in_time_with(splices: Splices, chosen: Sequence[Example]) -> Tensor:
    """The teachers' envelopes (batch, frames, bands): by their half-phones, and then slid to where they match best."""
    envelopes = ragged.pad([example.envelopes.float() for example in chosen])[0]
    times = [half_phone_times(example.take) for example in chosen]
    start, end = (ragged.pad(side)[0].gather(1, splices.half) for side in zip(*times, strict=True))
    places = (start.lerp(end, (splices.place + 1) / 2) * (RATE / _TEACHER_HOP)).round().long()

    slides = torch.arange(-_SLIDE, _SLIDE + 1)
    around = (places[..., None] + slides).clamp(0, envelopes.shape[1] - 1)
    candidates = envelopes[torch.arange(len(envelopes))[:, None, None], around]
    distances = (candidates - splices.envelopes[:, :, None]).abs().mean(-1) + _STRAY_COST * slides.abs()
    path = cheapest_path(distances, _SLIDE_COST * (slides[:, None] - slides).abs()[None, None], splices.frames)
    return candidates.take_along_dim(path[..., None, None], 2)[:, :, 0]
