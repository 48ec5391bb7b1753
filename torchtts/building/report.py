"""What a build tells of itself: in report.json, and in a few lines as it ends."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from torchtts._support.progress import tell
from torchtts.annotation.screening import Verdict
from torchtts.corpus.check import Checked
from torchtts.corpus.recordings import Corpus
from torchtts.corpus.script import sentences_with
from torchtts.corpus.sounds import name_sounds
from torchtts.data.alignment import confidence
from torchtts.data.take import Take
from torchtts.voice.manifest import Manifest

_MOST_TOLD = 20  # Recordings that were left out.
_MOST_SENTENCES = 3  # To record next.

Report = dict[str, list[Any]]


def build_report(checked: Checked, takes: Sequence[Take], verdicts: Sequence[Verdict]) -> Report:
    skipped = checked.corpus.skipped | {take.id: take.left_out for take in takes if take.left_out}
    notes = {take.id: verdict.notes for take, verdict in zip(takes, verdicts, strict=True) if verdict.notes}
    costs = {take.id: take.alignment_cost for take in takes if len(take.alignment_cost)}
    confidences = {name: round(float(confidence(cost).mean()), 3) for name, cost in costs.items()}
    return {
        "used": [take.id for take in takes if take.is_used],
        "held_out": [take.id for take in takes if take.held_out],
        "skipped": [{"id": name, "reason": reason} for name, reason in skipped.items()],
        "partly_used": [{"id": name, "reason": "; ".join(reasons)} for name, reasons in notes.items()],
        "guessed": [{"word": word, "phones": phones} for word, phones in checked.guessed().items()],
        "confidence": [{"id": name, "confidence": value} for name, value in confidences.items()],
        "cuts": [{"id": name, "confidence": value} for name, value in checked.cut_confidence.items()],
        "warnings": checked.warnings(),
    }


def tell_outcome(output: Path, manifest: Manifest, corpus: Corpus, takes: Sequence[Take], report: Report) -> None:
    skipped = report["skipped"]
    for row in skipped[:_MOST_TOLD]:
        tell(f"Left out {row['id']}: {row['reason']}")
    if manifest.cleaning:
        tell("The room's noise and echo were reduced. --clean off builds from the recordings as they are.")
    _tell_missing_sounds(manifest, corpus, takes)
    tell(f"Built {output} from {len(report['used'])} recordings, leaving out {len(skipped)}. See its report.json.")


def _tell_missing_sounds(manifest: Manifest, corpus: Corpus, takes: Sequence[Take]) -> None:
    """A sound is also missing if all its examples were held out or left out."""
    missing = [phone for phone, count in manifest.phone_counts.items() if not count]
    if not missing:
        return
    examples = ((word.text, word.phones) for take in takes for word in take.sentence.words)
    tell(f"The voice lacks {name_sounds(missing, corpus.phone_set, examples)}, and says the nearest that it has.")
    if sentences := sentences_with(missing, corpus.frontend)[:_MOST_SENTENCES]:
        tell("\n  ".join(["Record these sentences to add what is missing:", *sentences]))
