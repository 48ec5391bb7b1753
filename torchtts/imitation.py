"""Analysis-synthesis: speak a text with the timing, pitch and spectrum of a recording of it (CMU 2.3)."""

import math
from dataclasses import replace
from pathlib import Path

import torch

from torchtts.annotation.alignment import RATE, Normaliser, WordGraph, cepstra, find_paths, load_aligner
from torchtts.annotation.measures import Measures, half_phone_times, measure
from torchtts.annotation.pitch import excitations, group_delay_marks, usual_period
from torchtts.annotation.takes import GAP, Take, as_said
from torchtts.annotation.variants import Transcript, transcript
from torchtts.corpus.audio import condition, read_audio, survey
from torchtts.corpus.check import LONG
from torchtts.errors import Error
from torchtts.functional import ragged
from torchtts.functional.filters import resample
from torchtts.parts import Parts
from torchtts.prosody.acoustic import LOG_F0
from torchtts.prosody.script import Script
from torchtts.prosody.targets import Targets
from torchtts.prosody.tree_targets import FRAME, FRAME_F0, FRAME_VOICED, MEL_CEPSTRA, frame_counts
from torchtts.speech import Speech
from torchtts.synthesis import speak
from torchtts.utterance import Utterance
from torchtts.voice import Options, Voice
from torchtts.waveform.concatenation import Concatenation


@torch.no_grad()
def imitate(voice: Voice, text: str | Utterance, recording: Path, options: Options) -> Speech:
    """By the trajectory method, or the parametric one if `options` ask for it."""
    name = "parametric" if options.get("method") == "parametric" else "trajectory"
    request = voice._request({**options, "method": name})
    if survey(recording).seconds > LONG:
        raise Error(f"{recording} is longer than {LONG:.0f} s. Imitate it a sentence at a time.")
    take, measures, usual = _analyse(voice, transcript(voice.annotate(text, **options)), recording)

    def recorded_targets(parts: Parts, batch: Script) -> Targets:
        # Another speaker's pitch range and mean spectrum become this voice's.
        shift, frames = math.log(parts.usual_f0 * usual), measures.trajectory.float()
        frames[:, FRAME_F0] += shift
        if "frames.recorded" in parts.tensors and frames[:, FRAME_VOICED].any():
            own, theirs = (
                side[side[:, FRAME_VOICED] > 0, MEL_CEPSTRA].float().mean(0)
                for side in (parts.tensors["frames.recorded"][::16].cpu(), frames)
            )
            frames[:, MEL_CEPSTRA] += own - theirs
        start, end = half_phone_times(take)
        log_f0 = measures.acoustics[None, :, LOG_F0] + shift
        targets = Targets(
            replace(batch, rise=torch.zeros_like(batch.rise)),
            (end - start)[None].to(parts.device),
            log_f0.to(parts.device),
        )
        half, offset = ragged.expand(frame_counts(targets)[0].cpu())
        taken = ((start[half] / FRAME).long() + offset).clamp(max=len(frames) - 1)
        return replace(targets, frames=frames[None, taken].to(parts.device))

    render = request.method.render
    render = replace(render, f0=1.0, duration=1.0) if isinstance(render, Concatenation) else render
    method = replace(request.method, targets=recorded_targets, render=render)
    return voice._speech(speak(voice._parts, method, [take.sentence], request.sample_rate, make_rises=False), request)


def _analyse(voice: Voice, script: Transcript, recording: Path) -> tuple[Take, Measures, float]:
    """The recording's labels and measures, and its usual period in seconds."""
    wave = condition(*read_audio(recording), voice.sample_rate)
    narrow = resample(wave, voice.sample_rate, RATE)
    graph, static = WordGraph.of(script, {}), cepstra(narrow)
    [path] = find_paths(load_aligner(voice._stored.models), [static], [graph], Normaliser([static]))
    if not script.sentence.words or not len(path[0]):
        raise Error(f"The text does not fit {recording}. Give the words that are said in it.")
    alignment, usual, gap = graph.read(*path), usual_period([narrow]), round(GAP * voice.sample_rate)
    [marks] = group_delay_marks(excitations([narrow], usual), usual)
    sentence = as_said(script.sentence, alignment)
    take = Take("", "", gap, len(wave), sentence=sentence, edges=alignment.edges, marks=marks)
    audio = torch.nn.functional.pad(wave * 32768, (gap, gap))
    measures = measure(take, audio, voice.sample_rate, 1 / usual, trajectory=True)
    sentence.words[-1].pause = script.sentence.words[-1].pause
    return take, measures, usual
