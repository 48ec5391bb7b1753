"""Analysis-synthesis: speak a text with the timing, pitch and spectrum of a recording of it (CMU 2.3)."""

import math
from dataclasses import replace
from pathlib import Path

import torch
from torch import Tensor

from torchtts.annotation.alignment import PhoneScorer, WordGraph, find_paths, load_aligner
from torchtts.corpus.audio import condition, read_audio, survey
from torchtts.corpus.check import LONG
from torchtts.data.acoustics import FRAME, FRAME_F0, FRAME_VOICED, LOG_F0, MEL_CEPSTRA
from torchtts.data.alignment import Alignment
from torchtts.data.context import Context
from torchtts.data.take import GAP, Take, as_said
from torchtts.data.targets import Targets, frame_counts
from torchtts.data.transcript import Transcript
from torchtts.data.utterance import Utterance
from torchtts.errors import Error
from torchtts.features.frames import RATE, Normaliser, cepstra
from torchtts.features.measures import Measures, half_phone_times, measure
from torchtts.functional import ragged
from torchtts.functional.excitation import excitations, median_period
from torchtts.functional.filters import resample
from torchtts.functional.pitch_marks import group_delay_marks
from torchtts.synthesis.options import Options
from torchtts.synthesis.speech import Speech
from torchtts.voice.voice import Voice
from torchtts.waveform.concatenation import Concatenation

_FRAME_STRIDE = 16  # One in so many of the voice's frames is enough for their mean.


@torch.no_grad()
def imitate(voice: Voice, text: str | Utterance, recording: Path, options: Options) -> Speech:
    """By the trajectory method, or the parametric one if `options` ask for it."""
    method = voice.method("parametric" if options.get("method") == "parametric" else "trajectory")
    if survey(recording).seconds > LONG:
        raise Error(f"{recording} is longer than {LONG:.0f} s. Imitate it a sentence at a time.")
    transcript = voice.frontend.transcript(voice.annotate(text, **options))
    take, measures, period = _analyse(voice, transcript, recording)

    # Another speaker's pitch range and mean spectrum become this voice's.
    shift = math.log(voice.folder.median_f0 * period)
    frames = measures.trajectory.float()
    frames[:, FRAME_F0] += shift
    if "trajectory" in voice.methods and frames[:, FRAME_VOICED].any():
        own_frames = voice.models.recorded_frames[::_FRAME_STRIDE].cpu()
        frames[:, MEL_CEPSTRA] += _mean_spectrum(own_frames) - _mean_spectrum(frames)
    start, end = half_phone_times(take)

    def recorded_targets(context: Context) -> Targets:
        log_f0 = measures.acoustics[None, :, LOG_F0] + shift
        targets = Targets(context, (end - start)[None].to(voice.device), log_f0.to(voice.device))
        half, offset = ragged.expand(frame_counts(targets)[0].cpu())
        taken = ((start[half] / FRAME).long() + offset).clamp(max=len(frames) - 1)
        return replace(targets, frames=frames[None, taken].to(voice.device))

    exact = {"render.f0": 1.0, "render.duration": 1.0} if isinstance(method.render, Concatenation) else {}
    synthesizer = voice.synthesizer(**options)
    runner = replace(synthesizer.runner, method=method.tuned({"targets": recorded_targets, **exact}), make_rises=False)
    return synthesizer.speech(runner([take.sentence]))


def _mean_spectrum(frames: Tensor) -> Tensor:
    return frames[frames[:, FRAME_VOICED] > 0, MEL_CEPSTRA].float().mean(0)


def _analyse(voice: Voice, transcript: Transcript, recording: Path) -> tuple[Take, Measures, float]:
    """The recording's labels and measures, and its median period in seconds."""
    wave = condition(*read_audio(recording), voice.sample_rate)
    narrow = resample(wave, voice.sample_rate, RATE)
    alignment = _align(voice, transcript, cepstra(narrow))
    if alignment is None:
        raise Error(f"The text does not fit {recording}. Give the words that are said in it.")
    period = median_period([narrow])
    [marks] = group_delay_marks(excitations([narrow], period), period)

    gap = round(GAP * voice.sample_rate)
    sentence = as_said(transcript.sentence, alignment)
    take = Take(id="", text="", start=gap, samples=len(wave), sentence=sentence, edges=alignment.edges, marks=marks)
    audio = torch.nn.functional.pad(wave * 32768, (gap, gap))
    measures = measure(take, audio, voice.sample_rate, 1 / period, trajectory=True)
    sentence.words[-1].pause = transcript.sentence.words[-1].pause
    return take, measures, period


def _align(voice: Voice, transcript: Transcript, frames: Tensor) -> Alignment | None:
    """`frames` are the recording's cepstra (frames, coefficients)."""
    graph = WordGraph.of(transcript, {})
    scorer = PhoneScorer(load_aligner(voice.folder.models))
    [(path, costs)] = find_paths(scorer, [frames], [graph], Normaliser([frames]))
    return graph.read(path, costs) if transcript.sentence.words and len(path) else None
