"""Pictures of speech."""

from typing import TYPE_CHECKING

import torch

from torchtts.annotation.pitch import f0_track
from torchtts.errors import Error
from torchtts.functional.cepstra import spectrogram
from torchtts.functional.filters import resample
from torchtts.speech import Speech

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def joins(speech: Speech) -> list[float]:
    """The seconds at which the speech passes from one stretch of recording to another."""
    units = speech.units
    return [
        after.start
        for before, after in zip(units, units[1:], strict=False)
        if before.end == after.start
        and (before.sources[0].recording, before.sources[0].end) != (after.sources[0].recording, after.sources[0].start)
    ]


def target_f0(speech: Speech) -> list[tuple[float, float]]:
    """Seconds and Hz, in the middle of each half-phone."""
    points = []
    for piece in speech._pieces:
        times, hertz = speech._times(piece), piece.trace.log_f0.mean(1).exp().tolist() if piece.trace else []
        points += [((start + end) / 2, f0) for start, end, f0 in zip(times, times[1:], hertz, strict=False)][2:-2]
    return points


def plot_speech(speech: Speech) -> "Figure":
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise Error('Plots need an extra: pip install "torchtts[plot]"') from None
    wave = resample(speech.audio.cpu(), speech.sample_rate, 16_000)
    start = speech._pieces[0].start if speech._pieces else 0.0
    seconds = max(len(wave) / 16_000, 0.01)
    figure = Figure(figsize=(min(4 + 2.5 * seconds, 30), 6), layout="constrained")
    top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=(3, 2, 1.6))
    top.imshow(
        spectrogram(wave, 160, 32).T, origin="lower", aspect="auto", cmap="Greys", extent=(start, start + seconds, 0, 8)
    )
    top.set_ylabel("kHz")
    for word in speech.words:
        top.text((word.start + word.end) / 2, 8.1, word.text, ha="center", va="bottom", parse_math=False)
    f0 = f0_track(wave, speech._voice.manifest.usual_f0)
    middle.plot(*zip(*target_f0(speech), strict=True), color="tab:red", label="target")
    middle.plot(start + 0.005 * torch.arange(len(f0)), f0, "k.", markersize=2, label="actual")
    middle.set_ylabel("F0 (Hz)")
    middle.legend(loc="upper right")
    cuts = joins(speech)
    for axes in (top, middle, bottom):
        axes.vlines(cuts, 0, 1, transform=axes.get_xaxis_transform(), color="tab:blue", linewidth=0.5)
    for number, unit in enumerate(speech.units):
        bottom.axvspan(unit.start, unit.end, color="tab:orange", alpha=1 - unit.sources[0].weight, linewidth=0)
        if unit.start in cuts or not number:
            bottom.text(
                unit.start + 0.004, 0.05, unit.sources[0].recording[-14:], rotation=90, fontsize=6, parse_math=False
            )
    bottom.set(yticks=[], ylim=(0, 1), ylabel="source\n(fused in orange)", xlabel="seconds")
    return figure
