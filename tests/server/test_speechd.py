import io
import os
import shutil
import threading
from contextlib import closing
from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest

from benchmarks.dispatcher import Client, private_dispatcher
from torchtts.io.audio import pcm
from torchtts.server.speechd import installation
from torchtts.server.speechd.module import OutputModule
from torchtts.server.speechd.names import key_ssml, spelled_ssml
from torchtts.server.speechd.speaker import Settings, Speaker, _read, key_sound
from torchtts.text.reading import normalize

needs_dispatcher = pytest.mark.skipif(not shutil.which("speech-dispatcher"), reason="needs speech-dispatcher")


@pytest.fixture(scope="module")
def dispatcher(voice, tmp_path_factory):
    with private_dispatcher(tmp_path_factory.mktemp("home")) as found:
        yield found


@pytest.fixture(scope="module")
def speaker(voice):
    return Speaker()


def converse(dispatcher, ssml, on_begin=None):
    """The events of one message."""
    with closing(Client(dispatcher.address)) as client:
        client.send("SET self SSML_MODE on", until="2")
        client.send("SPEAK", until="2")
        client.send(f"{ssml}\r\n.")
        events = []
        previous = ""
        for line in client.lines:
            if line.startswith("7") and line[3] == " ":
                events.append(previous[4:].strip() if line.startswith("700") else line[4:].strip())
                if events[-1] == "BEGIN" and on_begin:
                    client.send(on_begin)
                if events[-1] in ("END", "CANCELED", "PAUSED"):
                    return events
            previous = line


def level(samples):
    return samples.astype(float).std()


@needs_dispatcher
def test_it_is_listed_with_its_voices(dispatcher):
    assert "torchtts" in dispatcher.say("-O")[0] and "embedded" in dispatcher.say("-o", "torchtts", "-L")[0]


@needs_dispatcher
@pytest.mark.parametrize(("option", "key"), [("-k", "control_b"), ("-c", "a")])
def test_a_keys_own_samples_are_played(dispatcher, voice, option, key):
    expected = pcm(key_sound(voice, key)).tobytes()
    assert expected[: len(expected) // 2] in dispatcher.say("-w", option, key)[1].tobytes()


@needs_dispatcher
def test_rate_pitch_and_volume_are_followed(dispatcher):
    text = "We all rode along a narrow lane in the warm morning air & rain."
    plain, fast, high, soft = (
        dispatcher.say("-w", *options, text)[1] for options in ([], ["-r", "100"], ["-p", "100"], ["-i", "0"])
    )

    def period(samples):
        likeness = np.fft.irfft(abs(np.fft.rfft(samples)) ** 2)
        return 35 + likeness[35:250].argmax()

    assert len(plain) / len(fast) == pytest.approx(5, rel=0.3)
    assert period(plain) / period(high) == pytest.approx(2 ** (8 / 12), rel=0.2)
    assert level(soft) / level(plain) == pytest.approx(0.5, rel=0.1)


@needs_dispatcher
def test_marks_are_reported_in_order(dispatcher):
    ssml = '<speak><mark name="0:3"/>One <mark name="4:7"/>two. <mark name="c"/>Three<mark name="end"/></speak>'
    assert converse(dispatcher, ssml) == ["BEGIN", "0:3", "4:7", "c", "end", "END"]


@needs_dispatcher
def test_a_stop_ends_the_message_and_the_next_is_spoken(dispatcher):
    ssml = f'<speak>{"The tide is out. " * 500}<mark name="never"/></speak>'
    assert converse(dispatcher, ssml, "CANCEL self") == ["BEGIN", "CANCELED"]
    assert level(dispatcher.say("-w", "Go on.")[1]) > 300


def test_a_pause_comes_at_the_end_of_a_sentence(speaker):
    """Without Speech Dispatcher, which misses its own mark when its sound goes to a file and so takes no time."""
    ssml = "".join(f'The tide is out. <mark name="__spd_{number}"/>' for number in range(500))
    (commands_out, commands_in), (events_out, events_in) = os.pipe(), os.pipe()
    with open(commands_out, "rb") as source, open(events_in, "wb") as target, open(events_out, "rb") as events:
        module = threading.Thread(target=OutputModule(source, target).run, args=[lambda: speaker])
        module.start()
        with open(commands_in, "wb", buffering=0) as commands:
            commands.write(f"INIT\nSPEAK\n<speak>{ssml}</speak>\n.\nPAUSE\n".encode())
            before = list(takewhile(lambda line: not line.startswith((b"702", b"704")), events))
        module.join()
    assert before[-2].startswith(b"700-__spd_") and b"700-__spd_499\n" not in before


@needs_dispatcher
def test_faulty_markup_and_other_scripts_do_not_silence_it(dispatcher):
    assert converse(dispatcher, "<speak>今天</speak>") == ["BEGIN", "END"]
    assert level(dispatcher.say("-w", "-x", "<speak>Tom & <b>Ann</speak>")[1]) > 300


def test_a_mark_is_sent_where_its_word_starts(voice, speaker):
    ssml = '<speak>One <mark name="m"/>two.</speak>'
    events = list(speaker.events("SPEAK", ssml, Settings()))
    before = events[: events.index(b"700-m\n700 INDEX MARK\n")]
    samples = sum(int(event.split(b"num_samples=")[1].split()[0]) for event in before)
    one, two = voice.synthesize(ssml, ssml=True).words
    assert samples / voice.sample_rate == pytest.approx(two.start - one.start, abs=0.01)


@pytest.mark.parametrize(
    ("asked", "names"),
    [("", ["embedded", "anna"]), (" de", ["anna"]), (" EN-gb", ["embedded"]), (" fr", []), (" de whisper", [])],
)
def test_the_list_of_voices_is_filtered_by_language(speaker, monkeypatch, asked, names):
    monkeypatch.setattr(speaker, "languages", {"embedded": "en", "anna": "de-AT"})
    replies = io.BytesIO()
    OutputModule(io.BytesIO(f"INIT\nLIST VOICES{asked}\n".encode()), replies).run(lambda: speaker)
    *rows, last = replies.getvalue().decode().splitlines()[2:]
    assert [row[4:].split("\t")[0] for row in rows] == names
    assert last[:4] == ("200 " if names else "304 ")


def test_capitals_are_announced_in_ordinary_speech_and_keep_their_marks_and_readings(voice):
    ssml = '<speak>ask <mark name="m"/>Dr. Lee, of the BBC <mark name="n"/>today<mark name="end"/></speak>'
    synthesizer = voice.synthesizer(ssml=True)
    speech = synthesizer.speech(synthesizer.pieces(list(_read(synthesizer, ssml, Settings(capitals="spell")))))
    words = speech.words
    assert " ".join(word.text for word in words) == "ask capital doctor capital lee of the capital b b c today"
    assert [mark.start for mark in speech.marks] == [words[1].start, words[-1].start, words[-1].end]


@pytest.mark.parametrize(("spells", "text"), [(False, "ask Anna now"), (True, "aBc")])
def test_capitals_are_raised_in_pitch(voice, spells, text):
    [draft] = _read(voice.synthesizer(ssml=True), f"<speak>{text}</speak>", Settings(spells=spells, capitals="icon"))
    assert [word.style.pitch for word in draft.sentence.words] == [0, 3, 0]


def test_a_capital_under_the_caret_sounds_like_its_key(speaker):
    def sound(command, text, capitals):
        return list(speaker.events(command, text, Settings(capitals=capitals)))

    assert sound("SPEAK", "<speak>Q</speak>", "spell") == sound("CHAR", "Q", "spell") != sound("CHAR", "Q", "none")


@needs_dispatcher
def test_the_capitals_setting_arrives(dispatcher):
    def played(setting):
        with closing(Client(dispatcher.address)) as client:
            client.send(f"SET self CAP_LET_RECOGN {setting}", until="2")
            before = dispatcher.played_bytes()
            client.send("SPEAK", until="2")
            client.send("Ask Anna.\r\n.", until="702 ")
            return dispatcher.played_bytes() - before

    assert played("spell") > 1.4 * played("none")


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("a", "a"),
        ("Q", "capital q"),
        ("7", "seven"),
        ("_", "underscore"),
        ("<", "less than"),
        (",", "comma"),
        ("É", "capital e acute"),
        ("shift_kp-enter", "shift keypad enter"),
        ("kp--", "keypad dash"),
        ("control_alt_f12", "control alt f twelve"),
        ("control_-", "control dash"),
        ("prior", "page up"),
    ],
)
def test_key_names(key, words):
    assert " ".join(normalize(key_ssml(key, says_capitals=True), ssml=True)) == words


def test_spelling():
    assert normalize(spelled_ssml("<speak>No &amp; 1</speak>"), ssml=True) == ["n", "o", "ampersand", "one"]


@pytest.mark.parametrize(("system", "adds"), [("#AddModule x\n", False), ('AddModule "a" "sd_a" "a.conf"\n', True)])
def test_installing_hides_no_other_module_and_can_be_undone(tmp_path, monkeypatch, system, adds):
    for name in [name for name in os.environ if name.startswith("XDG_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(installation, "SYSTEM_SETTINGS", etc := Path(tmp_path, "etc"))
    etc.mkdir()
    (etc / "speechd.conf").write_text(system)
    installation.install_module()
    assert installation.user_settings().exists() == adds
    installation.install_module(as_default=True)
    assert installation.user_settings().read_text().count('AddModule "torchtts"') == adds
    installation.uninstall_module()
    assert installation.user_settings().read_text() == system and not installation.launcher().exists()
