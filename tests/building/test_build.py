import json
import shutil
import subprocess

import pytest
import soundfile
import torch
from safetensors.torch import load_file
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import torchtts
from tests.helpers import ROOT, TWO_RANKS, contents, embedded_takes, write_corpus
from torchtts.building import output as build_output
from torchtts.building.pretrained import Pretrained
from torchtts.building.sources import open_corpus, usable
from torchtts.building.transcribing import Transcription, transcribed
from torchtts.building.workspace import DataKeys, Workspace
from torchtts.corpus.edits import Edits
from torchtts.functional.filters import resample
from torchtts.io.label_files import Labels
from torchtts.synthesis.methods import METHODS
from torchtts.text.en.phones import PHONE_SET
from torchtts.voice.folder import VoiceFolder

pytestmark = pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")


@pytest.fixture
def earlier(small_voice, tmp_path):
    """A copy of a finished build, with its work folder."""
    return shutil.copytree(small_voice.parent, tmp_path / "built") / "voice"


@pytest.mark.parametrize("method", METHODS)
def test_ten_sentences_speak_with_every_method_and_without_held_out_units(small_voice, method):
    with pytest.warns(torchtts.SpeechWarning, match="no OY, so"):
        speech = torchtts.Voice.load(small_voice).synthesize(
            f"A beige toy. {embedded_takes()[5][0].text}", method=method
        )
    assert speech.audio.std() > 0.02
    assert not {"a06", "a12"} & {source.recording for unit in speech.units for source in unit.sources}


def test_tensorboard_shows_each_network_from_before_its_first_step(small_voice):
    logs = small_voice.with_name("voice.work") / "logs"
    for network in ("HME", "pitch_contour"):
        events = EventAccumulator(str(logs / network / "version_0")).Reload()
        first, *later = events.Scalars(f"{network}/validation_loss")
        assert first.step == 0 and later and events.Scalars(f"{network}/training_loss")
    tags = EventAccumulator(str(logs / "voice")).Reload().Tags()
    assert set(tags["audio"]) == {"sample", "comparison/recording", "comparison/voice"}
    assert set(tags["images"]) == {"comparison/spectrogram", "comparison/alignment"}


@pytest.fixture(scope="module")
def messy(tmp_path_factory):
    """A build of a corpus with one of each fault."""
    corpus = write_corpus(tmp_path_factory.mktemp("messy") / "corpus", 16)
    waves = {f"a{number:02}": wave for number, (_, wave) in enumerate(embedded_takes()[:16], 1)}
    (corpus / "a01.txt").write_text(embedded_takes()[40][0].text)
    (corpus / "a02.txt").write_text(" ".join(embedded_takes()[1][0].text.split()[:4]))
    noise = 0.002 * torch.randn(12_800)
    changed = {
        "a03": torch.cat([noise, waves["a03"]]),
        "a04": -0.1 * waves["a04"],
        "a05": waves["a05"] + 0.04 * torch.randn_like(waves["a05"]),
    }
    changed["a06"] = torchtts.Voice.load().synthesize("The snorbling kettle whistled.", sample_rate=16_000).audio
    (corpus / "a06.txt").write_text("The snorbling kettle whistled.")
    for name, wave in changed.items():
        soundfile.write(corpus / f"{name}.wav", wave.numpy(), 16_000)
    soundfile.write(
        corpus / "a07.wav", resample(waves["a07"], 16_000, 44_100)[:, None].repeat(1, 2).numpy(), 44_100, "FLOAT"
    )
    Edits(excluded=["a08"], banned={"a09": [[0.0, 1.0]]}).save(corpus)
    before = contents(corpus)
    torchtts.build_voice(corpus, corpus.with_name("voice"), methods=["hybrid"])
    assert contents(corpus) == before
    stored = VoiceFolder(corpus.with_name("voice"))
    return stored, {take.id: take for take in stored.takes}, json.loads((stored.path / "report.json").read_text())


def test_wrong_texts_and_noisy_takes_are_reported_and_give_no_units(messy):
    stored, takes, report = messy
    assert sorted(row["id"] for row in report["skipped"]) == ["a01", "a02", "a05", "a08"]
    speech = torchtts.Voice.load(stored.path).synthesize(" ".join(take.text for take in takes.values()))
    sources = [source for unit in speech.units for source in unit.sources]
    assert {source.recording for source in sources} == set(report["used"])
    assert min(source.end for source in sources if source.recording == "a09") > 1.0


def test_leading_noise_is_a_pause_and_unknown_words_are_listed(messy):
    _, takes, report = messy
    assert takes["a03"].edges[1] == pytest.approx(0.8 + embedded_takes()[2][0].edges[1].item(), abs=0.05)
    assert "snorbling" in [row["word"] for row in report["guessed"]] and takes["a06"].is_used


@pytest.mark.parametrize("number", [4, 7])
def test_level_polarity_and_rate_are_evened_out(messy, number):
    stored, takes, _ = messy
    take, original = takes[f"a{number:02}"], embedded_takes()[number - 1][1]
    wave = stored.audio[take.start : take.start + len(original)] / 32768
    assert torch.cosine_similarity(wave, original, 0) > 0.98 and 0.7 < wave.norm() / original.norm() < 1.4


def test_a_missing_method_says_how_to_add_it_and_the_voice_alone_suffices(messy, tmp_path):
    folder = shutil.copytree(messy[0].path, tmp_path / "voice")
    with pytest.raises(torchtts.Error, match="--methods hybrid,cluster"):
        torchtts.Voice.load(folder).synthesize("Hello.", method="cluster")
    rebuilt = torchtts.build_voice(folder, folder, methods=["cluster"])
    assert rebuilt.methods == ["hybrid", "cluster"] and torch.equal(VoiceFolder(folder).audio, messy[0].audio)
    assert Edits.load(folder).banned == {"a09": [[0.0, 1.0]]}


def test_corrections_win_and_only_what_changed_is_redone(corpus, earlier, cli):
    assert "up to date" in cli("build", corpus, "-o", earlier, "--holdout", 6)[2]
    cli("align", corpus, "-o", corpus.parent / "labels", "--format", "lab")
    rows = (corpus.parent / "labels" / "a01.lab").read_text().splitlines()
    moved = float(rows[4].split()[0]) + 0.012
    rows[4] = f"{moved:.4f} 125 {rows[4].split()[2].lower().rstrip('012')}"
    (corpus / "corrections").mkdir()
    (corpus / "corrections" / "a01.lab").write_text("\n".join(rows))
    (corpus / "lexicon.txt").write_text("zork Z AO1 R K IY0")
    errors = cli("build", corpus, "-o", earlier, "--holdout", 6)[2]
    assert "Aligning" not in errors and "Marking" not in errors
    assert 'the "oy" sound in "boy"' in errors
    assert VoiceFolder(earlier).takes[0].edges[4] == pytest.approx(moved, abs=1e-4)
    assert torchtts.Voice.load(earlier).annotate("Zork").words[0].phones[-1] == "IY0"
    assert "left as it is" in cli("align", corpus, "-o", corpus / "corrections", "--format", "lab")[2]
    assert (
        (corpus / "corrections" / "a01.lab").read_text()
        == (earlier / "corrections" / "a01.lab").read_text()
        == "\n".join(rows)
    )


def test_new_audio_under_an_old_name_is_used(corpus, earlier):
    take, wave = embedded_takes()[30]
    soundfile.write(corpus / "a01.wav", wave.numpy(), 16_000)
    (corpus / "a01.txt").write_text(take.text)
    torchtts.build_voice(corpus, earlier, 6, methods=["hybrid"])
    assert VoiceFolder(earlier).takes[0].samples == len(wave) and VoiceFolder(earlier).takes[0].is_used


def test_models_are_kept_while_under_a_tenth_is_new_and_none_is_held_out(tmp_path):
    def trained(names, held_out=(), **options):
        data = DataKeys(dict.fromkeys(map(str, names), 1.0), frozenset(held_out))
        return Workspace(tmp_path, **options).model("m", (), data, lambda: {"size": len(names)}).model["size"]

    sizes = [
        trained(range(20)),
        trained(range(22)),
        trained(range(23)),
        trained(range(24), fresh=True),
        trained(range(23), ["23"]),
    ]
    assert sizes == [20, 20, 23, 24, 23]


def test_a_full_disk_leaves_the_voice_and_the_resumed_build_equals_an_unbroken_one(
    corpus, earlier, tmp_path, monkeypatch
):
    def full(*_):
        raise OSError(28, "No space left on device")

    write_corpus(corpus, 2, first=12)
    twin, before = shutil.copytree(earlier.parent, tmp_path / "twin") / "voice", contents(earlier)
    with monkeypatch.context() as patch, pytest.raises(torchtts.Error, match="No space"):
        patch.setattr(build_output, "write_voice", full)
        torchtts.build_voice(corpus, earlier, methods=["hybrid"])
    assert contents(earlier) == before
    for output in (earlier, twin):
        torchtts.build_voice(corpus, output, methods=["hybrid"])
    assert contents(earlier) == contents(twin) != before


def test_a_build_keeps_out_of_what_is_not_its_own(corpus, tmp_path):
    for name in ("photos", "other.work"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "cat.jpg").touch()
    with Workspace.locked(tmp_path / "busy.work", fresh=False):
        for output, message in (
            ("photos", "not a voice"),
            ("corpus/voice", "within"),
            ("other", "in the way"),
            ("busy", "Another build"),
        ):
            with pytest.raises(torchtts.Error, match=message):
                torchtts.build_voice(corpus, tmp_path / output)


@pytest.mark.parametrize("method", ["hmm", "dtw"])
def test_align_finds_the_words_of_synthetic_speech(cli, voice, tmp_path, method):
    texts = ["Seven ships sailed past; the fog was thick.", "She kept a small cat.", "Fish and chips cost too much."]
    speeches = voice.synthesize_batch(texts, rate=0.85)
    for number, (text, speech) in enumerate(zip(texts, speeches, strict=True)):
        speech.save(tmp_path / "in" / f"{number}.wav")
        (tmp_path / "in" / f"{number}.txt").write_text(text)
    assert cli("align", tmp_path / "in", "-o", tmp_path / "out", "--method", method)[0] == 0
    found = [
        word for number in range(3) for word in Labels.load(tmp_path / "out" / f"{number}.TextGrid", PHONE_SET).words
    ]
    errors = [
        abs(a.start - b.start)
        for a, b in zip(found, (word for speech in speeches for word in speech.words), strict=True)
    ]
    assert sorted(errors)[-3] < 0.06


@pytest.mark.parametrize("method", ["neural", "group-delay"])
def test_pitchmark_finds_the_pulses_of_a_made_vowel(cli, tmp_path, method):
    import scipy.signal

    closures = (4000 + torch.linspace(70, 100, 120).cumsum(0)).long()
    pulses = torch.zeros(20_000).index_fill(0, closures, 1.0)
    vowel = scipy.signal.lfilter([1, -1], [1, -1.9, 0.9025], scipy.signal.lfilter([1], [1, -1.85, 0.93], pulses))
    soundfile.write(tmp_path / "a.wav", 0.5 * vowel / abs(vowel).max() + 1e-4 * torch.randn(20_000).numpy(), 16_000)
    cli("pitchmark", tmp_path, "-o", tmp_path / "out", "--method", method)
    marks = torch.tensor([float(row) for row in (tmp_path / "out" / "a.txt").read_text().split()])
    assert abs(len(marks) - 120) <= 4 and ((marks[:, None] - closures / 16_000).abs().amin(0) < 0.001).sum() >= 115


def test_a_chapter_is_cut_despite_a_preamble_and_a_skipped_sentence(cli, tmp_path):
    takes = embedded_takes()[:18]
    spoken = [embedded_takes()[50], embedded_takes()[51], *takes[:7], *takes[8:]]
    soundfile.write(
        tmp_path / "one.flac", torch.cat([torch.cat([wave, torch.zeros(4000)]) for _, wave in spoken]).numpy(), 16_000
    )
    (tmp_path / "one.txt").write_text(" ".join(take.text for take, _ in takes))
    _, _, errors = cli("align", tmp_path, "-o", tmp_path / "out")
    assert "one_0008" in errors and len(list((tmp_path / "out").iterdir())) == 17
    start = sum(len(wave) + 4000 for _, wave in spoken[:9]) / 16_000 + takes[8][0].edges[1].item()
    assert Labels.load(tmp_path / "out" / "one_0009.TextGrid", PHONE_SET).words[0].start == pytest.approx(
        start, abs=0.06
    )


def test_two_ranks_train_a_recipe_together(small_corpus, tmp_path):
    recipe = ["-m", "recipes.train", "voiceC", "--seconds", "25", "--methods", "hybrid"]
    places = ["--corpus", small_corpus, "--output", tmp_path / "voice"]
    subprocess.run([*TWO_RANKS, *recipe, *places], cwd=ROOT, check=True, timeout=400)
    assert 20 < sum(take.samples for take in VoiceFolder(tmp_path / "voice").takes) / 16_000 <= 25
    assert torchtts.Voice.load(tmp_path / "voice").synthesize("Hello.").audio.std() > 0.02


def test_cutting_and_transcribing_start_from_the_given_pretrained_models(tmp_path):
    takes = embedded_takes()[:18]
    soundfile.write(tmp_path / "one.flac", torch.cat([wave for _, wave in takes]).numpy(), 16_000)
    book = tmp_path / "book.md"
    book.write_text(" ".join(take.text for take, _ in takes))
    pretrained = Pretrained(tmp_path / "elsewhere")
    untyped = open_corpus(tmp_path, needs_text=False)
    with pytest.raises(torchtts.Error, match="elsewhere"):
        transcribed(untyped, Transcription(book=book, pretrained=pretrained), Workspace())
    book.rename(tmp_path / "one.txt")
    with pytest.raises(torchtts.Error, match="elsewhere"):
        usable(open_corpus(tmp_path), Workspace(), pretrained)


def test_work_files_are_plain_safetensors_and_a_damaged_one_is_made_again(tmp_path):
    def stored(value):
        return Workspace(tmp_path).each("step", ["key"], lambda _: [{"name": value, "times": torch.full((9,), 2.0)}])

    stored("first")
    path = tmp_path / "step.safetensors"
    assert stored("second")[0]["name"] == "first" and load_file(path)["key.times"].sum() == 18
    path.write_bytes(path.read_bytes()[:-4] + bytes(4))
    assert stored("third")[0]["name"] == "third"


def test_a_voice_with_damaged_models_still_gives_its_recordings_and_is_not_up_to_date(small_corpus, earlier):
    models = earlier / "models.safetensors"
    models.write_bytes(bytes(models.stat().st_size))
    assert len(open_corpus(earlier).recordings) == 12
    rebuilt = torchtts.build_voice(small_corpus, earlier, holdout=6)
    assert rebuilt.synthesize("Hello there.").audio.std() > 0.02
