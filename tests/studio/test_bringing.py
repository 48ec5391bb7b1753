"""From a memo or an exported voice to the talk page."""

import pytest
import torch
from playwright.sync_api import expect

from tests.browser import check_access, chromium, needs_browser, opened, served
from tests.helpers import RATE, ROOT, embedded_takes
from tests.studio.helpers import as_wav, open_studio
from torchtts.corpus.layouts import read_corpus
from torchtts.corpus.script import prompt_phones
from torchtts.data.phone_set import without_stress
from torchtts.studio.app import create_app
from torchtts.studio.job import Job
from torchtts.talk.usual_voice import usual_voice
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.voice import library
from torchtts.voice.voice import Voice

pytestmark = pytest.mark.filterwarnings("ignore:This voice has no:torchtts.SpeechWarning")

BATCH = "0123abcd"
ABSENT_MODEL = "nobody/no-whisper"
# The transcriber's own process, with a stand-in for Whisper that fetches nothing and hears the texts that it is given.
STAND_IN = """
import os, sys
from torchtts.studio import job, transcriber

class Scripted(transcriber.Whisper):
    def load(self):
        assert "--download" in sys.argv

    def __call__(self, waves):
        return [os.environ["HEARD"]] * len(waves)

transcriber.Whisper = Scripted
job.run_as_job(transcriber.main)
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("TORCHTTS_HOME", str(tmp_path / "home"))


@pytest.fixture
def memo(tmp_path, monkeypatch):
    """Its file, and the texts of its sentences."""
    spoken = [(take.text, wave) for take, wave in embedded_takes() if 2 < len(wave) / RATE < 4.5][:3]
    gap = torch.zeros(RATE)
    sound = torch.cat([part for _, wave in spoken for part in (gap, wave)] + [gap])
    (tmp_path / "New Recording 3.wav").write_bytes(as_wav(sound + 1e-4 * torch.randn_like(sound)))
    texts = [text for text, _ in spoken]

    (tmp_path / "stand_in.py").write_text(STAND_IN)
    launch = Job._launch
    monkeypatch.setattr(Job, "_launch", lambda job, _, *arguments: launch(job, "stand_in", *arguments))
    monkeypatch.setenv("HEARD", " ".join(texts))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "New Recording 3.wav", texts


@pytest.fixture
def exported(tmp_path):
    library.export(ROOT / "tests/formats/2/voice", tmp_path / "Mum.voice")
    return tmp_path / "Mum.voice"


def bring(client, files):
    for name, content in files.items():
        client.post(f"/api/uploads/{BATCH}", params={"name": name}, content=content).raise_for_status()
    return client.post(f"/api/import/{BATCH}").json()


def drop(page, path):
    """As from the desktop, which only the browser's own protocol can imitate."""
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 200, "y": 200, "data": data})


@needs_browser
def test_a_dropped_memo_is_cut_after_asking_and_a_dropped_voice_talks(memo, exported, tmp_path):
    file, texts = memo
    project = tmp_path / "project"
    with served(create_app(project, whisper=ABSENT_MODEL)) as url, chromium() as browser, opened(browser, url) as page:
        expect(page.locator("#ways a")).to_contain_text(["Record now", "Bring recordings"])
        drop(page, file)
        expect(page.locator("#ask-download")).to_contain_text(ABSENT_MODEL)
        check_access(page, "ask")
        page.get_by_role("button", name="Not now").click()
        assert not page.request.post(f"{url}api/transcribing", data={}).ok
        assert page.request.get(f"{url}api/transcribing").json()["state"] == "idle"

        page.get_by_role("button", name="Find the words").click()
        page.get_by_role("button", name="Download it and find the words").click()
        expect(page.locator("#sentences textarea")).to_have_count(3, timeout=240_000)
        expect(page.locator("#needs-text")).to_be_hidden()
        page.get_by_label("The words of sentence 1").fill("Other words.")
        page.get_by_label("Leave out sentence 2").check()
        expect(page.locator("#brought")).to_contain_text("2 recordings")
        expect(page.locator("#sentences .saved").first).to_have_text("Saved.")
        expect(page.locator("#missing-in-brought")).to_contain_text("sound in")
        check_access(page, "bring")
        corpus = read_corpus(project)
        assert [recording.text for recording in corpus.recordings] == ["Other words.", texts[2]]
        assert (project / "imported/New_Recording_3.wav").read_bytes() == file.read_bytes() and not corpus.untranscribed

        drop(page, exported)
        page.get_by_role("button", name="Talk with this voice").click()
        expect(page.locator("#voice")).to_have_text("Voice: Mum")
        page.keyboard.type("Good morning.\n")
        expect(page.locator("#status")).to_have_text("“Good morning.”")
        page.get_by_role("link", name="Back to the studio").click()
        expect(page.locator("#talk")).to_be_visible()
        expect(page.get_by_label("Method of synthesis")).to_be_hidden()
    assert usual_voice() == project / "studio/voices/Mum"


def test_a_voice_comes_in_once_replaces_none_and_learns_the_fixed_names(exported, tmp_path):
    client = open_studio(tmp_path / "project")
    whole = exported.read_bytes()
    assert bring(client, {"mine.voice": whole, "cut.voice": whole[:5000]}) == {
        "added": 0,
        "already_here": 0,
        "without_text": 0,
        "voices": ["mine-2"],
        "skipped": ["cut.voice is not a voice file, or is incomplete."],
    }
    assert bring(client, {"mine.voice": whole})["voices"] == ["mine-2"]
    client.post("/api/pronunciation", json={"word": "zork", "phones": "Z AO1 R K IY0"}).raise_for_status()
    client.post("/api/talk", json={"voice": "mine-2"}).raise_for_status()
    assert Voice.load(usual_voice()).synthesizer().lexicon.phones("zork")[-1] == "IY0"
    assert client.post("/api/talk", json={"voice": "../mine-2"}).status_code == 400


def test_missing_sounds_are_named_and_the_next_sentences_have_them(tmp_path):
    frontend = frontend_for()

    def sounds_of(texts):
        words = prompt_phones(texts, frontend, Lexicon()).values()
        return {without_stress(phone) for own in words for word in own for phone in word}

    (tmp_path / "a.wav").write_bytes(as_wav(embedded_takes()[0][1]))
    (tmp_path / "a.txt").write_text(
        "The quick brown fox jumps over the lazy dog, and she thought my good young father chewed his red turnip well."
    )
    client = open_studio(tmp_path)
    assert client.get("/api/progress").json()["missing_sounds"] == (
        'the "oy" sound in "boy" and the "s" sound in "measure"'
    )
    waiting = [row for row in client.get("/api/script").json() if not row["take"]]
    marked = [row for row in waiting if row["has_missing_sound"]]
    assert marked == waiting[: len(marked)] and sounds_of([row["text"] for row in marked]) >= {"OY", "ZH"}


def test_a_missing_sound_of_another_language_is_named_by_one_of_its_words(tmp_path):
    (tmp_path / "a.wav").write_bytes(as_wav(embedded_takes()[0][1]))
    (tmp_path / "a.txt").write_text("Die Nase.")
    (tmp_path / "script.txt").write_text("Die Nase.\nDie Maus.\n")
    client = open_studio(tmp_path, "de")
    assert 'sound in "maus"' in client.get("/api/progress").json()["missing_sounds"].lower()
    assert [row["has_missing_sound"] for row in client.get("/api/script").json()] == [False, True]
