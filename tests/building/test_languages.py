"""A voice in another language, from sentences that eSpeak NG reads."""

import subprocess
import sys

import pytest

import torchtts
from tests.text.test_languages import needs_espeak
from torchtts.io.label_files import Labels

pytestmark = [needs_espeak, pytest.mark.filterwarnings("ignore::torchtts.SpeechWarning")]
SENTENCES = [
    "Der Zug fährt heute eine Stunde später ab.",
    "Am Morgen kostet das Brot zwölf Euro.",
    "Wir warten im dritten Haus auf dich.",
    "Fünfzig Vögel fliegen im Mai nach Süden.",
    "Meine Tochter spielt gern mit dem kleinen Hund.",
    "Kannst du mir bitte die Jacke geben?",
]


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    folder = tmp_path_factory.mktemp("german") / "corpus"
    folder.mkdir()
    for number, text in enumerate(SENTENCES):
        subprocess.run(["espeak-ng", "-v", "de", "-w", folder / f"{number}.wav", text], check=True)
        (folder / f"{number}.txt").write_text(text, "utf-8")
    torchtts.build_voice(folder, folder.with_name("voice"), language="de")
    return folder, folder.with_name("voice")


def test_every_method_speaks_it_with_the_right_spans(german):
    voice, text = torchtts.Voice.load(german[1]), "Am 3. Mai kostet es 12,50 €."
    assert len(voice.methods) == 7
    for method in voice.methods:
        words = voice.synthesize(text, method=method).words
        assert [text[slice(*word.span)] for word in words] == ["Am", "3.", "Mai", "kostet", "es", *["12,50 €"] * 3]
        assert all(word.end > word.start for word in words)


def test_lexicons_and_ssml_take_ipa(german, tmp_path):
    voice = torchtts.Voice.load(german[1])
    (tmp_path / "names.txt").write_text("Xy\tm ˈaɪ\n", "utf-8")
    marked = voice.synthesize('<phoneme ph="mˈa͡ɪ">Xy</phoneme>', ssml=True)
    listed = voice.synthesize("Xy", lexicon=tmp_path / "names.txt")
    assert [phone.text for phone in marked.phones] == [phone.text for phone in listed.phones] == ["m", "ˈaɪ"]


def test_it_loads_nothing_english(german):
    code = f"import sys, torchtts; torchtts.Voice.load({str(german[1])!r}).synthesize('Hund'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "torchtts.text.general" in loaded and "torchtts.text.en" not in loaded


def test_the_other_commands_take_the_language(german, cli, tmp_path):
    corpus, voice = german
    assert "eSpeak NG" in cli("check", corpus, "--language", "de")[1]
    status, _, errors = cli("build", corpus, "-o", tmp_path / "wrong")
    assert status == 1 and "--language" in errors
    assert cli("align", corpus, "-o", tmp_path, "--voice", voice)[0] == 0
    labels = Labels.load(tmp_path / "0.TextGrid", torchtts.Voice.load(voice).phone_set)
    assert [word.text for word in labels.words][:3] == ["der", "zug", "fährt"]
    (tmp_path / "text.txt").write_text(" ".join(SENTENCES), "utf-8")
    chosen = cli("select-prompts", tmp_path / "text.txt", "--minutes", "0.15", "--language", "de")[1].splitlines()
    assert chosen and set(chosen) < set(SENTENCES)
    assert cli("annotate", "Der Hund.", "--voice", voice, "-o", tmp_path / "said.json")[0] == 0
    assert cli("say", "-f", tmp_path / "said.json", "--voice", voice, "-o", tmp_path / "said.wav")[0] == 0


def test_an_exported_voice_is_rebuilt_with_another_source_of_phones(german, cli, tmp_path):
    assert cli("voices", "export", german[1], "-o", tmp_path / "de.voice")[0] == 0
    voice = torchtts.build_voice(tmp_path / "de.voice", tmp_path / "voice", phones="letters", methods=["hybrid"])
    assert [phone.text for phone in voice.synthesize("Hund").phones] == ["h", "ˈu", "n", "d"]
