"""Every layout gives the same recordings and texts as plain pairs of files."""

import json
import shutil

import pytest
import soundfile
import torch

from tests.helpers import RATE, SHARED, embedded_takes, needs_shared
from torchtts import Error
from torchtts.building.output import check_output
from torchtts.corpus.audio import read_audio
from torchtts.corpus.check import check
from torchtts.corpus.layouts import read_corpus
from torchtts.data.spans import Span
from torchtts.io.timings import write_textgrid

TEXTS = ['"Wait here, she said.', "The lamp went out.", "I think I know."]
NUMBERED = list(enumerate(TEXTS))


def wave(number):
    return embedded_takes()[number][1]


def spans():
    ends = torch.tensor([len(wave(n)) for n in range(3)]).cumsum(0).tolist()
    return [(start / RATE, end / RATE) for start, end in zip([0, *ends], ends, strict=False)]


def clips(form):
    return {form.format(n): wave(n) for n in range(3)}


def whole():
    return torch.cat([wave(n) for n in range(3)])


def lines(form):
    return "".join(form.format(n, text=text) + "\n" for n, text in NUMBERED)


def json_lines(make):
    return "".join(json.dumps(make(n, text)) + "\n" for n, text in NUMBERED)


def beside(form):
    return {form.format(n): text for n, text in NUMBERED}


def clock(seconds, mark):
    return f"00:00:{seconds:06.3f}".replace(".", mark)


def cues(mark, late=0.0):
    times = [f"{clock(start + late, mark)} --> {clock(end + late, mark)}" for start, end in spans()]
    return "".join(f"{n + 1}\n{times[n]}\n<i>{text.replace(' ', chr(10), 1)}</i>\n\n" for n, text in NUMBERED)


def common_voice():
    header = "client_id\tpath\tsentence_id\tsentence\tsentence_domain\tup_votes\tdown_votes\tage\tlocale\n"
    return clips("en/clips/cv_{}.wav") | {
        "en/clips/cv_9.wav": wave(4),
        "en/validated.tsv": header + lines("f00d\tcv_{0}.wav\tbeef{0}\t{text}\t\t2\t0\t\ten"),
        "en/invalidated.tsv": header + "f00d\tcv_9.wav\tbeef9\tNot this one.\t\t0\t2\t\ten\n",
        "en/clip_durations.tsv": "clip\tduration[ms]\n" + lines("cv_{0}.wav\t3000"),
    }


def spontaneous():
    header = "client_id\taudio_id\taudio_file\tduration_ms\tprompt_id\tprompt\ttranscription\tvotes\n"
    rows = lines("f00d\t{0}\tss-{0}.wav\t3000\t7\tWhat happened to you last night?\t{text}\t1")
    return clips("audios/ss-{}.wav") | {
        "audios/ss-9.wav": wave(4),
        "ss-corpus-en.tsv": header + rows + "f00d\t9\tss-9.wav\t3000\t8\tWhat do you like to eat?\t\t0\n",
    }


def multilingual_librispeech():
    return clips("train/audio/48/10/48_10_00000{}.flac") | {
        "train/transcripts.txt": lines("48_10_00000{0}\t{text}"),
        "train/segments.txt": lines("48_10_00000{0}\thttp://books.example/a book.mp3\t1.5\t4.5"),
    }


def kaldi_to_the_end():
    files = kaldi_segments()
    return files | {"data/segments": files["data/segments"].replace(f" {spans()[-1][1]}\n", " -1.0\n")}


def kaldi_segments():
    return {
        "talk.wav": whole(),
        "data/wav.scp": "rec /home/someone/talk.wav\n",
        "data/text": lines("u{0} {text}"),
        "data/segments": "".join(f"u{n} rec {start} {end}\n" for n, (start, end) in enumerate(spans())),
        "data/utt2spk": lines("u{0} anna"),
    }


def nemo_row(n, text):
    return {"audio_filepath": f"/data/set/audio/{n}.wav", "text": "1 2", "normalized_text": text, "duration": 3.1}


def nemo_part(n, text):
    start, end = spans()[n]
    return {"audio_filepath": "talk.wav", "offset": start, "duration": end - start, "text": text}


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


LAYOUTS = {
    "pairs": lambda: clips("{}.wav") | beside("{}.txt"),
    "LJSpeech": lambda: clips("wavs/LJ-{}.wav") | {"metadata.csv": lines("LJ-{0}|{text}|{text}")},
    "LibriSpeech": lambda: (
        clips("26/495/26-495-{}.flac") | {"26/495/26-495.trans.txt": lines("26-495-{0} {text}").upper()}
    ),
    "LibriTTS": lambda: (
        clips("84/12/84_12_{}.wav")
        | beside("84/12/84_12_{}.normalized.txt")
        | {f"84/12/84_12_{n}.original.txt": "1 2" for n in range(3)}
        | {"84/12/84_12.trans.tsv": lines("84_12_{0}\t1 2\t{text}"), "84/12/84_12.book.tsv": lines("84_12_{0}\tx\t9")}
    ),
    "VCTK 0.80": lambda: clips("wav48/p225/p225_{}.wav") | beside("txt/p225/p225_{}.txt"),
    "VCTK 0.92": lambda: (
        clips("wav48_silence_trimmed/p225/p225_{}_mic1.flac")
        | {"wav48_silence_trimmed/p225/p225_0_mic2.flac": wave(4), "speaker-info.txt": "ID AGE\np225 23\n"}
        | beside("txt/p225/p225_{}.txt")
    ),
    "Common Voice": common_voice,
    "Common Voice Spontaneous": spontaneous,
    "Multilingual LibriSpeech": multilingual_librispeech,
    "M-AILABS": lambda: (
        clips("by_book/female/anna/tides/wavs/t_{}.wav")
        | {"by_book/female/anna/tides/metadata.csv": lines("t_{0}|{text}|{text}")}
    ),
    "paths and ==": lambda: clips("wavs/a{}.wav") | {"list.txt": lines("wavs/a{0}.wav=={text}")},
    "with sounds and labels": lambda: (
        clips("{}.wav") | {"metadata.csv": lines("{0}|JOHN: [noise] {text} <unk> <i>(sighs)</i>")}
    ),
    "Hugging Face JSON": lambda: (
        clips("train/audio/{}.wav")
        | {"train/metadata.jsonl": json_lines(lambda n, text: {"file_name": f"audio/{n}.wav", "transcription": text})}
    ),
    "Hugging Face CSV": lambda: (
        clips("data/{}.wav")
        | {"metadata.csv": "file_name,transcription\n" + "".join(f"data/{n}.wav,{quoted(t)}\n" for n, t in NUMBERED)}
    ),
    "NeMo": lambda: clips("audio/{}.wav") | {"train_manifest.json": json_lines(nemo_row)},
    "NeMo with offsets": lambda: {"talk.wav": whole(), "manifest.json": json_lines(nemo_part)},
    "Kaldi": lambda: (
        clips("audio/{}.flac") | {"wav.scp": lines("u{0} flac -c -d -s audio/{0}.flac |"), "text": lines("u{0} {text}")}
    ),
    "Kaldi with segments": kaldi_segments,
    "Kaldi to the end of a file": kaldi_to_the_end,
    "Piper's studio": lambda: clips("en-US/General/{}.wav") | beside("en-US/General/{}.txt"),
    "Mimic's studio": lambda: clips("5e1f/c0de{}.wav") | {"5e1f/5e1f-metadata.txt": lines("c0de{0}.wav|{text}|20")},
    "SRT": lambda: {"talk.wav": whole(), "talk.srt": cues(",")},
    "VTT": lambda: {"talk.wav": whole(), "talk.en.vtt": "WEBVTT\n\nNOTE by hand\n\n" + cues(".")},
}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            (folder / name).write_text(content, "utf-8")
        else:
            soundfile.write(folder / name, content.numpy(), RATE)
    return folder


def assert_is_plain(corpus):
    assert [recording.text for recording in corpus.recordings] == TEXTS
    for number, recording in enumerate(corpus.recordings):
        found, expected = read_audio(recording.path, recording.start, recording.end)[0], wave(number)
        assert abs(len(found) - len(expected)) <= RATE // 1000  # Subtitles count in milliseconds.
        assert torch.isclose(found.norm(), expected.norm(), rtol=1e-3)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_as_a_folder_and_as_an_archive(tmp_path, layout):
    folder = write(tmp_path / "set", LAYOUTS[layout]())
    assert_is_plain(read_corpus(folder))
    for kind in ("zip", "gztar"):
        assert_is_plain(read_corpus(tmp_path / shutil.make_archive(tmp_path / "set", kind, tmp_path, "set")))


def test_common_voice_names_what_is_not_validated(tmp_path):
    corpus = read_corpus(write(tmp_path, common_voice()))
    assert corpus.skipped == {"cv_9": "it is not in validated.tsv"} and not corpus.untranscribed


def test_a_published_layout_gives_one_speaker(tmp_path):
    write(tmp_path, LAYOUTS["VCTK 0.80"]() | {"wav48/p226/p226_0.wav": wave(4), "txt/p226/p226_0.txt": "Hello."})
    with pytest.raises(Error, match="(?s)p225.*p226"):
        read_corpus(tmp_path)
    assert_is_plain(read_corpus(tmp_path, speaker="p225"))


@pytest.mark.parametrize(
    ("layout", "other", "wanted"),
    [
        ("M-AILABS", {"by_book/male/ben/sea/wavs/s.wav": 4, "by_book/male/ben/sea/metadata.csv": "s|Hi.|Hi."}, "anna"),
        ("Multilingual LibriSpeech", {"dev/audio/7/1/7_1_0.flac": 4, "dev/transcripts.txt": "7_1_0\thi"}, "48"),
    ],
)
def test_speakers_are_known_by_their_folders_and_ids(tmp_path, layout, other, wanted):
    other = {name: wave(content) if isinstance(content, int) else content for name, content in other.items()}
    write(tmp_path, LAYOUTS[layout]() | other)
    with pytest.raises(Error, match=f"(?s)has 2 speakers.*{wanted}: 0.2 minutes"):
        read_corpus(tmp_path)
    assert_is_plain(read_corpus(tmp_path, speaker=wanted))


@pytest.mark.parametrize("name", ["ss-corpus-en.tsv", "renamed.tsv"])
def test_a_prompt_never_stands_in_for_a_transcription(tmp_path, name):
    (write(tmp_path, spontaneous()) / "ss-corpus-en.tsv").rename(tmp_path / name)
    corpus = read_corpus(tmp_path)
    assert_is_plain(corpus)
    assert corpus.skipped == {"ss-9": "ss-9.wav has no transcript"} and list(corpus.untranscribed) == ["ss-9"]


def test_a_list_with_equals_signs_names_its_missing_file(tmp_path):
    (write(tmp_path, LAYOUTS["paths and =="]()) / "wavs" / "a1.wav").unlink()
    corpus = read_corpus(tmp_path)
    assert len(corpus.recordings) == 2 and corpus.skipped == {"wavs/a1": "list.txt, line 2: no audio file"}


def test_subtitles_give_one_speaker_and_name_what_is_nobodys(tmp_path):
    text = cues(",").replace("<i>The\n", "ANNA: The ").replace("<i>I\n", "BEN: I ")
    write(tmp_path, {"talk.wav": whole(), "talk.srt": text})
    with pytest.raises(Error, match="has 2 speakers"):
        read_corpus(tmp_path)
    corpus = read_corpus(tmp_path, speaker="anna")
    assert [recording.text for recording in corpus.recordings] == TEXTS[1:2]
    assert corpus.skipped == {"talk_0001": "its speaker is not named"}


def test_a_file_is_a_corpus_of_that_file_alone(tmp_path):
    others = {
        "memo.wav": wave(1),
        "memo.old.wav": wave(2),
        "other.wav": wave(2),
        "other.txt": "No.",
        "LICENSE": "Mine.",
    }
    write(tmp_path, {"memo.ogg": wave(0), "memo.txt": TEXTS[0]} | others)
    corpus = read_corpus(tmp_path / "memo.ogg")
    assert [(recording.path.name, recording.text) for recording in corpus.recordings] == [("memo.ogg", TEXTS[0])]
    assert not corpus.skipped and corpus.about == {"speaker": "memo"}
    check_output(tmp_path / "mine", corpus)  # A voice may be built beside it, unlike in a folder of recordings.
    with pytest.raises(Error, match="within each other"):
        check_output(tmp_path / "mine", read_corpus(tmp_path))


def test_a_kaldi_command_is_never_run(tmp_path):
    files = LAYOUTS["Kaldi"]()
    files["wav.scp"] += f"u9 touch {tmp_path / 'ran'} |\n"
    files["text"] += "u9 Hello.\n"
    corpus = read_corpus(write(tmp_path, files))
    assert "never run" in check(corpus).corpus.skipped["u9"] and not (tmp_path / "ran").exists()


def test_an_acronym_stays_in_capitals_among_ordinary_texts(tmp_path):
    corpus = read_corpus(write(tmp_path, LAYOUTS["pairs"]() | {"2.txt": "BBC"}))
    assert corpus.recordings[2].text == "BBC"


def test_late_subtitles_are_moved_to_the_pauses(tmp_path):
    recordings = check(
        read_corpus(write(tmp_path, {"talk.wav": whole(), "talk.srt": cues(",", 0.3)}))
    ).corpus.recordings
    for number in (1, 2):
        speech_starts = spans()[number][0] + float(embedded_takes()[number][0].edges[1])
        speech_ended = spans()[number - 1][0] + float(embedded_takes()[number - 1][0].edges[-2])
        assert speech_ended - 0.05 < recordings[number].start < speech_starts + 0.02


def test_a_textgrid_of_sentences_is_a_transcript(tmp_path):
    sentences = [Span(text, *span) for text, span in zip(TEXTS, spans(), strict=True)]
    write_textgrid(write(tmp_path, {"talk.wav": whole()}) / "talk.TextGrid", {"anna": sentences}, spans()[-1][1])
    assert_is_plain(read_corpus(tmp_path))


@pytest.mark.parametrize(
    ("tier", "phones", "is_used"),
    [("anna - phones", "N OW1", True), ("phones", "spn", False), ("phones", "n oʊ", False), ("sentence", "No.", False)],
)
def test_an_odd_textgrid_is_used_or_named_and_the_rest_goes_on(tmp_path, tier, phones, is_used):
    write(tmp_path, LAYOUTS["pairs"]() | {"0.txt": "No."})
    labels = [Span(phone, 0.2 * n, 0.2 * (n + 1)) for n, phone in enumerate(phones.split(), 1)]
    write_textgrid(tmp_path / "0.TextGrid", {tier: labels}, 1.0)
    checked = check(read_corpus(tmp_path))
    assert len(checked.corpus.recordings) == 3 and bool(checked.corpus.recordings[0].labels) == is_used
    assert any("0.TextGrid" in warning for warning in checked.warnings()) != is_used


def test_audio_without_text_names_the_option(tmp_path):
    with pytest.raises(Error, match="--transcribe"):
        read_corpus(write(tmp_path, clips("{}.wav")))


@needs_shared
def test_librispeech_as_it_is_published():
    corpus = read_corpus(SHARED / "corpora" / "librispeech_26")
    assert len(corpus.recordings) == 118 and not corpus.skipped and corpus.about["speaker"] == "26"
    assert not any(recording.text.isupper() for recording in corpus.recordings)
