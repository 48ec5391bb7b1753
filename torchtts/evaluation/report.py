"""An evaluation as one self-contained page."""

import base64
import io
from collections.abc import Mapping, Sequence
from html import escape

from torchtts.errors import Error
from torchtts.evaluation.held_out import Scored, summary
from torchtts.evaluation.recognition import RATE
from torchtts.io.audio import audio_element
from torchtts.synthesis.speech import Speech

_WORST = 8  # Sentences that are shown.
_PLOT_DPI = 80


def report_page(name: str, rows: Sequence[Scored]) -> str:
    worst = sorted(rows, key=lambda row: (row.scores.get("wrong_words", 0), row.scores["spectral_db"]), reverse=True)
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{escape(name)}</title>'
        "<style>body{font:16px sans-serif;margin:2em auto;max-width:70em}td,th{padding:.2em .8em;text-align:left}"
        f"img{{max-width:100%}}</style><h1>{escape(name)}</h1>{_table(summary(rows))}"
        "<p>Any MOS here is a model's prediction, not a listening test.</p><h2>The worst sentences</h2>"
        f"{''.join(map(_sentence, worst[:_WORST]))}</html>\n"
    )


def _table(scores: Mapping[str, float]) -> str:
    names = "".join(f"<th>{name.replace('_', ' ')}" for name in scores)
    values = "".join(f"<td>{value:.3g}" for value in scores.values())
    return f"<table><tr>{names}<tr>{values}</table>"


def _sentence(row: Scored) -> str:
    recorded = audio_element(row.natural, RATE)
    synthetic = audio_element(row.speech.audio, RATE)
    return (
        f"<h3>{escape(row.take.id)}: {escape(row.take.text)}</h3>{_table(row.scores)}"
        f"<p>Recorded {recorded} Synthetic {synthetic}</p>{_picture(row.speech)}"
    )


def _picture(speech: Speech) -> str:
    try:
        figure = speech.plot()
    except Error:
        return '<p>For plots: pip install "torchtts[plot]"</p>'
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_PLOT_DPI)
    data = base64.b64encode(image.getvalue()).decode()
    return f'<img alt="Spectrogram, pitch and joins" src="data:image/png;base64,{data}">'
