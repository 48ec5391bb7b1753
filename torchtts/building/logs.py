"""Show a finished voice in TensorBoard, beside a recording of the same text."""

import warnings
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from torch import Tensor

from torchtts.data.recording import LabelledRecording
from torchtts.data.spans import Span
from torchtts.features.frames import RATE
from torchtts.functional.cepstra import spectrogram
from torchtts.functional.filters import resample
from torchtts.text.languages import is_english
from torchtts.voice.voice import Voice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SAMPLE = "This is how the new voice sounds. Can you understand it?"
_WINDOW = 160  # Samples at 16 kHz, which show formants and not harmonics.
_HOP = 64  # Samples at 16 kHz.
_ALIGNED_SECONDS = 3.0  # The phones of more would be too small to read.
_FIGURE_SIZE = (12, 5)  # Inches.


class _Spoken(NamedTuple):
    """Audio (samples,) at 16 kHz, and its phones."""

    wave: Tensor
    phones: Sequence[Span]


def log_voice(voice: Voice, logs: Path) -> None:
    """The pictures need matplotlib."""
    from torch.utils.tensorboard import SummaryWriter

    recording = _example(voice)
    method = voice.method().tuned({"plays_recordings": False})
    with SummaryWriter(logs / "voice") as writer, warnings.catch_warnings(action="ignore"):
        if is_english(voice.frontend.language.code):
            writer.add_audio("sample", voice.synthesize(_SAMPLE, method=method).audio.cpu(), 0, voice.sample_rate)
        speech = voice.synthesize(recording.text, method=method)
        writer.add_audio("comparison/recording", recording.audio, 0, voice.sample_rate)
        writer.add_audio("comparison/voice", speech.audio.cpu(), 0, voice.sample_rate)
        if find_spec("matplotlib"):
            title = f"{recording.id}, {'held out' if recording.held_out else 'which the voice is made of'}"
            rows = {
                title: _Spoken(resample(recording.audio, voice.sample_rate, RATE), recording.phones),
                "the voice": _Spoken(resample(speech.audio.cpu(), voice.sample_rate, RATE), speech.phones),
            }
            writer.add_figure("comparison/spectrogram", _spectrograms(rows), 0, close=False)
            writer.add_figure("comparison/alignment", _alignments(rows), 0, close=False)


def _example(voice: Voice) -> LabelledRecording:
    """A held-out one if there is any, since the voice says the others with their own units."""
    takes = [take for take in voice.folder.takes if not take.left_out]
    held_out = [index for index, take in enumerate(takes) if take.held_out]
    return voice.recordings[held_out[0] if held_out else 0]


def _spectrograms(rows: Mapping[str, _Spoken]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=_FIGURE_SIZE)
    figure.subplots_adjust(left=0.05, right=0.99, top=0.93, hspace=0.25)
    for axes, (title, spoken) in zip(figure.subplots(len(rows), sharex=True), rows.items(), strict=True):
        extent = (0, len(spoken.wave) / RATE, 0, RATE / 2000)
        axes.imshow(spectrogram(spoken.wave, _WINDOW, _HOP).T, "Greys", origin="lower", aspect="auto", extent=extent)
        axes.set_title(title, parse_math=False)
        axes.set_ylabel("kHz")
    figure.axes[-1].set(xlabel="seconds", xlim=(0, max(len(spoken.wave) for spoken in rows.values()) / RATE))
    return figure


def _alignments(rows: Mapping[str, _Spoken]) -> "Figure":
    """The start of each spectrogram, divided into its phones."""
    figure = _spectrograms(rows)
    for axes, spoken in zip(figure.axes, rows.values(), strict=True):
        shown = [phone for phone in spoken.phones if phone.end <= _ALIGNED_SECONDS]
        edges = [time for phone in shown for time in (phone.start, phone.end)]
        axes.vlines(edges, 0, RATE / 2000, color="tab:red", linewidth=0.5)
        for phone in shown:
            middle = (phone.start + phone.end) / 2
            axes.text(middle, RATE / 2200, phone.text, color="tab:red", ha="center", va="top", rotation=90)
        axes.set_xlim(0, _ALIGNED_SECONDS)
    return figure
