import json
import random
import sys
from itertools import accumulate
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import soundfile
import torch

from tests.helpers import RATE, embedded_takes
from torchtts import Error
from torchtts.annotation.transcription.stretches import cut_at_pauses, windows
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.building.transcribing import Transcription, transcribed
from torchtts.building.workspace import Workspace
from torchtts.corpus.layouts import read_corpus, same_words
from torchtts.evaluation.sentences import unpredictable_sentences
from torchtts.functional.filters import resample

GAP = torch.zeros(RATE // 2)


class Scripted:
    """Stands in for Whisper, and hears `text` in every window."""

    name, language = "scripted", "en"

    def __init__(self, text):
        self.text, self.calls = text, 0

    def load(self):
        pass

    def __call__(self, waves):
        self.calls += 1
        return [self.text] * len(waves)


def takes(count):
    return [(take.text, wave) for take, wave in embedded_takes() if 2 < len(wave) / RATE < 4.5][:count]


def record(folder, waves, name="talk.wav"):
    """Returns the time at which each wave ends."""
    folder.mkdir(exist_ok=True)
    sound = torch.cat([part for wave in waves for part in (GAP, wave)] + [GAP])
    soundfile.write(folder / name, (sound + 1e-4 * torch.randn_like(sound)).numpy(), RATE)
    return list(accumulate((len(GAP) + len(wave)) / RATE for wave in waves))


def find(folder, work=None, **how):
    return transcribed(read_corpus(folder, needs_text=False), Transcription(**how), Workspace(work))


def words(texts):
    return same_words(" ".join(texts))


def said(corpus):
    return words(recording.text for recording in corpus.recordings)


def melody(seconds):
    time = torch.arange(RATE // 4) / RATE
    notes = [220 * 2 ** (step * 5 % 12 / 12) for step in range(4 * seconds)]
    return torch.cat([sum(0.1 / n * (2 * torch.pi * n * hz * time).sin() for n in (1, 2, 3)) for hz in notes])


def test_sentences_with_hardly_a_pause_between_them_are_parted(tmp_path):
    spoken = [(take, wave) for take, wave in embedded_takes() if len(take.sentence.words) > 6][:3]
    waves = [wave[int((take.edges[1] - 0.04) * RATE) : int((take.edges[-2] + 0.06) * RATE)] for take, wave in spoken]
    record(tmp_path, [torch.cat(waves)])
    texts = [take.text for take, _ in spoken]
    assert [r.text for r in find(tmp_path, whisper=Scripted(" ".join(texts))).recordings] == texts


def test_cuts_fall_in_pauses_and_windows_fit_whisper(tmp_path):
    ends = record(tmp_path, [wave for _, wave in takes(12)])
    stretches = cut_at_pauses("talk", tmp_path / "talk.wav")
    assert not any(stretch.start < end + 0.25 < stretch.end - 0.25 for stretch in stretches for end in ends)
    packed = list(windows(stretches))
    assert [stretch for window in packed for stretch in window] == stretches
    assert len(packed) > 1 and all(sum(stretch.seconds for stretch in window) < 30 for window in packed)


def test_inventions_music_and_unheard_speech_are_left_out_and_reported(tmp_path):
    texts, waves = zip(*takes(5), strict=True)
    ends = record(tmp_path, [waves[0], melody(3), *waves[1:4], 0.05 * torch.randn(3 * RATE)])
    heard = [texts[0], "Thank you for watching, and please subscribe.", texts[1], texts[3], texts[4]]
    corpus = find(tmp_path, whisper=Scripted(" ".join(heard)))
    assert said(corpus) == words([texts[0], texts[1], texts[3]])
    assert all(r.end < ends[0] + 0.5 or ends[1] < r.start and r.end < ends[4] + 0.5 for r in corpus.recordings)
    assert len(corpus.skipped) >= 3 and all("talk.wav, " in reason for reason in corpus.skipped.values())


def test_what_was_heard_is_not_heard_again(tmp_path):
    texts, waves = zip(*takes(2), strict=True)
    record(tmp_path / "audio", waves)
    first, second = Scripted(" ".join(texts)), Scripted("")
    results = [find(tmp_path / "audio", tmp_path / "work", whisper=whisper) for whisper in (first, second)]
    assert results[0].recordings == results[1].recordings and first.calls and not second.calls


@pytest.fixture
def audiobook(tmp_path):
    """Two passages from the middle of a book, in the wrong order and after an announcement."""
    texts, waves = zip(*takes(7), strict=True)
    filler = unpredictable_sentences(300, 1)
    paragraphs = [*filler[:100], " ".join(texts[:3]), *filler[100:200], " ".join(texts[3:6]), *filler[200:]]
    (tmp_path / "book.txt").write_text("\n\n".join(paragraphs), "utf-8")
    record(tmp_path / "audio", [waves[6], *waves[3:6]], "a.wav")
    record(tmp_path / "audio", waves[:3], "b.wav")
    return tmp_path / "audio", tmp_path / "book.txt", [*texts[3:6], *texts[:3]]


def test_transcribe_writes_an_ordinary_corpus_from_a_book(audiobook, tmp_path, cli):
    audio, book, texts = audiobook
    (audio / "broken.wav").write_bytes(b"RIFF")
    assert cli("transcribe", audio, "-o", tmp_path / "out", "--text", book)[0] == 0
    corpus = read_corpus(tmp_path / "out")
    assert " ".join(recording.text for recording in corpus.recordings) == " ".join(texts)
    skipped = {row["id"]: row["reason"] for row in json.loads((tmp_path / "out/report.json").read_text())["skipped"]}
    assert "not found in the book" in skipped[min(skipped)] and "unreadable" in skipped["broken"]
    status, _, errors = cli("transcribe", audio, "-o", tmp_path / "out", "--text", book)
    assert status == 1 and "may hold your corrections" in errors


def test_another_book_is_refused(audiobook):
    audio, book, _ = audiobook
    book.write_text(" ".join(unpredictable_sentences(300, 2)))
    with pytest.raises(Error, match="was found in .*book.txt"):
        find(audio, book=book)


def test_a_book_named_like_its_recording_is_still_searched(audiobook):
    audio, book, texts = audiobook
    assert said(find(audio, book=book.rename(audio / "a.txt"))) == words(texts)


def test_transcripts_and_corrections_are_kept(audiobook):
    audio, book, texts = audiobook
    (audio / "b.txt").write_text("As it was typed.")
    first, second = [recording.id for recording in find(audio, book=book).recordings[1:3]]
    (audio / "corrections").mkdir()
    (audio / "corrections/edits.json").write_text(json.dumps({"texts": {first: "Mended."}, "excluded": [second]}))
    found = {recording.id: recording.text for recording in find(audio, book=book).recordings}
    assert (found["b"], found[first]) == ("As it was typed.", "Mended.") and second not in found


def test_another_speaker_is_left_out_unless_all_are_asked_for(tmp_path):
    spoken = takes(30)
    others = set(random.Random(0).sample(range(30), 6))
    (tmp_path / "book.txt").write_text(" ".join(text for text, _ in spoken), "utf-8")
    deeper = [resample(wave, 13_000, RATE) if number in others else wave for number, (_, wave) in enumerate(spoken)]
    ends = record(tmp_path / "audio", deeper)

    def kept(**how):
        corpus = find(tmp_path / "audio", book=tmp_path / "book.txt", **how)
        return {sum(end < (r.start + r.end) / 2 for end in ends) for r in corpus.recordings}

    main = kept()
    assert not main & others and len(main) >= 22
    assert len(kept(speaker="all") & others) >= 4


def test_a_missing_model_names_the_remedy(tmp_path):
    with pytest.raises(Error, match="Add --download"):
        Whisper("nobody/no-whisper").load()
    with pytest.raises(Error, match="holds no Whisper model"):
        Whisper(str(tmp_path)).load()


@pytest.mark.parametrize("count", [8, 11])
def test_a_few_sentences_of_one_speaker_are_all_kept(tmp_path, count):
    texts, waves = zip(*takes(count), strict=True)
    (tmp_path / "book.txt").write_text(" ".join(texts), "utf-8")
    record(tmp_path / "audio", waves)
    assert "another speaker" not in " ".join(find(tmp_path / "audio", book=tmp_path / "book.txt").skipped.values())


def test_a_model_whose_tokenizer_has_no_words_is_refused(tmp_path, monkeypatch):
    processor = SimpleNamespace(tokenizer=["<|endoftext|>"])
    model = SimpleNamespace(config=SimpleNamespace(vocab_size=51_865))
    transformers = SimpleNamespace(
        logging=Mock(),
        WhisperProcessor=SimpleNamespace(from_pretrained=lambda **_: processor),
        WhisperForConditionalGeneration=SimpleNamespace(from_pretrained=lambda **_: model),
    )
    monkeypatch.setitem(sys.modules, "transformers", transformers)
    with pytest.raises(Error, match="and the tokenizer"):
        Whisper(str(tmp_path)).load()
