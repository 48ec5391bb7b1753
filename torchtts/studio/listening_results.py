"""The results of a listening test, as tables."""

import csv
import io
import math
from collections import defaultdict
from statistics import fmean
from typing import Any

from torchtts.evaluation.listening import groups, interval, pairwise
from torchtts.studio.listening_ratings import ListeningTest

_Z_95 = 1.959964  # Standard deviations on each side of a 95 % interval.
_FORMULA_STARTS = ("=", "+", "-", "@")

Table = list[dict[str, Any]]


def results(test: ListeningTest) -> dict[str, Table]:
    names = test.design["systems"]
    scores = test.scores()
    values = defaultdict(list)
    for score in scores:
        values[score.system].append(score.value)
    is_higher_better = test.kind != "transcription"
    ranked = sorted(sorted(values), key=lambda system: fmean(values[system]), reverse=is_higher_better)
    p_values = pairwise(scores, len(names))
    grouped = groups(ranked, p_values)
    return {
        "systems": [_summary(test.kind, names[system], values[system], grouped[system]) for system in ranked],
        "pairs": [{"first": names[first], "second": names[second], "p": p} for (first, second), p in p_values.items()],
        "ratings": [_rating(test, row) for row in test.answers],
    }


def as_csv(rows: Table) -> str:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(rows[0] if rows else ())
    writer.writerows(map(_as_cell, row.values()) for row in rows)
    return "\ufeff" + output.getvalue()


def _as_cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula, so that gets an apostrophe."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def _rating(test: ListeningTest, row: dict[str, Any]) -> dict[str, Any]:
    return {
        "listener": row["listener"],
        "text": test.design["texts"][row["item"]],
        "systems": " / ".join(test.design["systems"][system] for system in row["systems"]),
        "answer": row["answer"],
    }


def _summary(kind: str, name: str, values: list[float], group: object) -> dict[str, Any]:
    mean, half_width = interval(values)
    low, high = _bounds(kind, mean, half_width, len(values))
    return {
        "system": name,
        "mean": mean,
        "interval": half_width,
        "count": len(values),
        "group": group,
        "low": low,
        "high": high,
    }


def _bounds(kind: str, mean: float, half_width: float | None, count: int) -> tuple[float | None, float | None]:
    """The ends of the 95 % interval, which stay within what the measure can be."""
    if kind == "ab":
        return _wilson(mean, count)
    if half_width is None:
        return None, None
    if kind == "transcription":
        return max(mean - half_width, 0.0), min(mean + half_width, max(mean, 1.0))
    return max(mean - half_width, 1.0), min(mean + half_width, 5.0)


def _wilson(share: float, count: int) -> tuple[float, float]:
    """Wilson's score interval, which suits a share p of few answers n.

    With w = z² / n, it is (p + w / 2 ± √(w p (1 - p) + w² / 4)) / (1 + w).
    """
    weight = _Z_95**2 / count
    centre = (share + weight / 2) / (1 + weight)
    half_width = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return max(centre - half_width, 0.0), min(centre + half_width, 1.0)
