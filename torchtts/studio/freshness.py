"""How the built voice differs from the recordings and corrections of today."""

from dataclasses import replace

from torchtts.corpus.edits import FOLDER, Edits
from torchtts.io.files import read_text
from torchtts.studio.folder import Folder


def changes_since_build(folder: Folder) -> dict[str, int]:
    """How many recordings the voice lacks, and whether corrections are newer than it.

    A voice keeps all that it was built from, so no dates are needed, which copying would change.
    """
    if not folder.built:
        return {"recordings": 0, "corrections": False}
    cut_from = folder.cut_from()
    sources = {cut_from.get(name, name) for name in folder.takes}
    used = {recording.id for recording in folder.used}
    has_corrections = (
        not sources <= used
        or _edits_differ(folder)
        or _texts_differ(folder)
        or any(_labels_differ(folder, name) for name in folder.takes)
    )
    return {"recordings": len(used - sources - folder.refused_by_build()), "corrections": has_corrections}


def _edits_differ(folder: Folder) -> bool:
    """Excluding a recording that the voice never had, such as a worse take, changes nothing."""
    now = folder.corpus.edits
    then = Edits.load(folder.output)
    used_again = set(then.excluded) - set(now.excluded)
    excluded_cuts = (set(now.excluded) - set(then.excluded)) & set(folder.cut_from())
    return bool(used_again or excluded_cuts) or replace(now, excluded=[]) != replace(then, excluded=[])


def _texts_differ(folder: Folder) -> bool:
    takes = folder.takes
    return any(recording.text != takes[recording.id].text for recording in folder.used if recording.id in takes)


def _labels_differ(folder: Folder, name: str) -> bool:
    own = folder.corpus.corrections.get(name)
    if own is None:
        return (folder.output / FOLDER / f"{name}.TextGrid").exists()
    built = folder.output / FOLDER / f"{name}{own.suffix}"
    return not built.exists() or read_text(built) != read_text(own)
