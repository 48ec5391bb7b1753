import json
import shutil

import pytest
import torch
from safetensors.torch import load_file
from torch.nn.functional import pad

import torchtts
from tests.helpers import ROOT, contents
from torchtts.voice.manifest import FEATURES

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_CACHE", str(tmp_path / "cache"))
    folder = shutil.copytree(ROOT / "tests" / "formats" / "1" / "voice", tmp_path / "voice")
    manifest = json.loads((folder / "voice.json").read_text())
    (folder / "voice.json").write_text(json.dumps(manifest | {"tuning": {"select.likelihood": 0.8}}))
    return folder


def test_new_features_retrain_a_format_1_voice_once_and_leave_its_folder_alone(folder, capfd):
    before = torchtts.Voice.load(folder)
    manifest = json.loads((folder / "voice.json").read_text())
    manifest["features"]["context"] = "context-earlier"
    (folder / "voice.json").write_text(json.dumps(manifest))
    files = contents(folder)
    after = torchtts.Voice.load(folder)
    assert "torchtts voices upgrade" in capfd.readouterr().err and contents(folder) == files
    assert not torch.equal(after.models.acoustic.symbols, before.models.acoustic.symbols)
    assert all(after.synthesize("The baker.", method=method).audio.std() > 0.02 for method in before.methods)
    assert [(r.id, r.phones, r.held_out) for r in after.recordings] == [
        (r.id, r.phones, r.held_out) for r in before.recordings
    ]
    assert after.annotate("Zork").words[0].phones == ("S", "AO1", "R") and after.method().select.likelihood == 0.8
    torchtts.Voice.load(folder)
    assert "trained again" not in capfd.readouterr().err


def test_new_features_of_a_labeller_only_drop_that_model(folder, monkeypatch):
    before = torchtts.Voice.load(folder)
    monkeypatch.setitem(FEATURES, "aligner", "aligner-next")
    after = torchtts.Voice.load(folder)
    assert "aligner.means" in before.folder.models and "aligner.means" not in after.folder.models
    assert torch.equal(before.synthesize("The baker.").audio, after.synthesize("The baker.").audio)


def test_format_1_convolutions_compute_what_they_did(folder):
    old, model = load_file(folder / "models.safetensors"), torchtts.Voice.load(folder).models.acoustic
    state = torch.randn(1, 9, 128)
    before, own, after = (state @ old["acoustic.narrow.2.weight"].T + old["acoustic.narrow.2.bias"]).chunk(3, -1)
    expected = own + pad(before, (0, 0, 3, -3)) + pad(after, (0, 0, -3, 3))
    torch.testing.assert_close(model.convolutions[2](pad(state, (0, 1), value=1).mT).mT, expected, atol=1e-4, rtol=0)
