"""Floors on real speech and public text data, lower than the documented figures as they train on less."""

import json
import shutil
import subprocess
import sys

import pytest

import torchtts
from recipes.text import Treebank, score_treebank
from tests.helpers import SHARED, needs_shared
from torchtts.evaluation.held_out import evaluate, summary

pytestmark = needs_shared
SLT = SHARED / "corpora" / "cmu_us_slt_arctic"


def yardstick(name, *arguments):
    return json.loads(subprocess.check_output([sys.executable, SHARED / "yardstick" / f"score_{name}.py", *arguments]))


@pytest.fixture(scope="module")
def slt(tmp_path_factory):
    """A voice from the first 260 sentences, enough for a flat start, and the references of those that it held out."""
    folder = tmp_path_factory.mktemp("slt")
    for name in ("all/etc", "held/etc", "phones", "marks"):
        (folder / name).mkdir(parents=True)
    rows = (SLT / "etc" / "txt.done.data").read_text().splitlines()[:260]
    for part, own in (("all", rows), ("held", rows[9::10])):
        (folder / part / "etc" / "txt.done.data").write_text("\n".join(own))
        for row in own:
            shutil.copy(SLT / "wav" / f"{row.split()[1]}.flac", folder / part)
    for name in (row.split()[1] for row in rows[9::10]):
        shutil.copy(SHARED / "reference" / "phones" / "slt" / f"{name}.lab", folder / "phones")
        shutil.copy(SHARED / "reference" / "pitchmarks" / "slt" / f"{name}.txt", folder / "marks")
    torchtts.build_voice(folder / "all", folder / "voice", 10, methods=["hybrid"])
    return folder


def test_phone_boundaries(slt, cli):
    cli("align", slt / "held", "-o", slt / "our phones", "--format", "lab", "--voice", slt / "voice")
    scores = yardstick("alignment", slt / "phones", slt / "our phones")
    assert scores["within_20_ms"] > 78 and scores["compared"] > 80


def test_pitch_marks(slt, cli):
    cli("pitchmark", slt / "held", "-o", slt / "our marks", "--voice", slt / "voice")
    scores = yardstick("pitchmarks", slt / "marks", slt / "our marks")
    assert scores["identified"] > 98 and scores["spurious"] < 5


def test_likeness(slt):
    scores = summary(evaluate(torchtts.Voice.load(slt / "voice"), "hybrid"))
    assert scores["f0_correlation"] > 0.5 and scores["length"] == pytest.approx(1, abs=0.1)


def test_tags_and_parses():
    scores = score_treebank(Treebank.load(SHARED / "text" / "ewt-dev.tsv"))
    assert scores["tags"] >= 93 and scores["attachment"] >= 78


def test_homographs_that_training_never_saw(tmp_path):
    header, *rows = (SHARED / "text" / "homographs-train.tsv").read_text("utf-8").splitlines()
    (tmp_path / "held.tsv").write_text("\n".join([header, *rows[9::10]]), "utf-8")
    scores = yardstick(
        "homographs",
        SHARED / "text" / "homographs-senses.tsv",
        tmp_path / "held.tsv",
        sys.executable,
        "-m",
        "torchtts",
        "phonemize",
    )
    assert scores["accuracy"] >= 93
