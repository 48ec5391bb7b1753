import httpx
import pytest
from playwright.sync_api import expect

from tests.browser import check_access, needs_browser
from tests.helpers import embedded_takes, serving
from tests.studio.helpers import as_wav, studio_page
from torchtts.corpus.layouts import read_corpus


def test_guards_faults_and_what_was_confirmed_survives_a_kill(corpus, tmp_path):
    first, wave = embedded_takes()[0]
    (tmp_path / "secret.wav").write_bytes(as_wav(wave))
    (corpus / "a12.wav").unlink()
    (corpus / "a12.wav").symlink_to(tmp_path / "secret.wav")
    with (
        serving("studio", corpus, "--no-browser") as (process, ports),
        httpx.Client(base_url=f"http://127.0.0.1:{ports['http']}", timeout=60) as client,
    ):
        assert client.get("/", headers={"Host": "elsewhere.invalid"}).status_code == 403
        assert client.post("/api/undo", headers={"Origin": "http://elsewhere.invalid"}).status_code == 403
        assert [client.get("/api/audio", params={"id": name}).status_code for name in ("a01", "a12", "../secret")] == [
            200,
            400,
            400,
        ]
        assert client.get("/%2e%2e/app.py").status_code == 404
        assert client.post("/api/takes?text=a", content=iter([b"endless"])).status_code == 413
        assert "unreadable" in client.post("/api/takes?text=a", content=b"not audio").json()["message"]
        takes = {
            "clipped": (9 * wave).clamp(-1, 1),
            "quiet": wave / 50,
            "cut short": wave[: len(wave) // 2 + int(wave[len(wave) // 2 :].argmax())],
            "": wave,
        }
        for fault, take in takes.items():
            faults = client.post("/api/takes", params={"text": first.text}, content=as_wav(take)).json()["faults"]
            assert any(fault in found for found in faults) == bool(fault) == bool(faults)
        for change in ({"text": "Other words."}, {"ban": [0.5, 0.6]}, {"excluded": True}):
            client.post("/api/change", json={"id": "a01", **change}).raise_for_status()
        assert client.post("/api/undo").json() == {"undone": "excluded in a01"}
        client.post("/api/pronunciation", json={"word": "zork", "phones": "zɔɹk"}).raise_for_status()
        process.kill()
    found = read_corpus(corpus)
    assert (found.recordings[0].text, found.recordings[-1].id) == ("Other words.", "takes/take_0004")
    assert found.edits.banned == {"a01": [[0.5, 0.6]]} and found.lexicon.entries == {"zork": ("Z", "AO1", "R", "K")}
    assert len(list(corpus.glob("takes/*.wav"))) == 4


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studio")
    (folder / "microphone.wav").write_bytes(as_wav(embedded_takes()[0][1]))
    with studio_page(folder / "corpus", folder / "microphone.wav") as (page, process):
        yield page, folder / "corpus", process


@needs_browser
@pytest.mark.parametrize(
    ("kind", "answer"),
    [("ab", "No preference"), ("mos", "4 Good"), ("similarity", "5 Surely"), ("transcription", "Next")],
)
def test_each_kind_of_listening_test(studio, kind, answer):
    page, _, _ = studio
    page.request.post(page.url.split("#")[0] + "api/takes?text=Hello.", data=as_wav(embedded_takes()[0][1]))
    page.goto(page.url.split("#")[0] + "#listen")
    page.reload()
    expect(page.locator("#systems > div")).to_have_count(2)
    page.fill("#listener", "<i>a test script</i>")
    page.fill("#new-test [name=name]", f"<i>{kind}</i>")
    page.fill("#new-test [name=items]", "2")
    page.select_option("#new-test [name=kind]", kind)
    page.get_by_role("button", name="Make the test").click()
    row = page.locator("#tests li", has_text=f"<i>{kind}</i>")
    row.get_by_role("button", name="Take the test").click()
    for left in (2, 1):
        expect(page.locator("#trial")).to_contain_text(f"{left} left")
        assert "hybrid" not in page.inner_html("#trial") and page.get_by_role("button", name=answer).is_disabled()
        check_access(page)
        for audio in page.locator("#trial audio").all():
            audio.evaluate("(own) => own.play()")
        assert page.evaluate("[...document.querySelectorAll('#trial audio')].filter((own) => !own.paused).length") <= 1
        page.get_by_role("button", name=answer).click()
    page.get_by_role("button", name="Back to the tests").click()
    row.get_by_role("button", name="Results").click()
    expect(page.locator("#results td").nth(1)).to_have_text(
        {"ab": "0.50", "mos": "4.00", "similarity": "5.00", "transcription": "1.00"}[kind]
    )
    check_access(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="ratings.csv").click()
    assert download.value.path().read_text("utf-8").count("<i>a test script</i>") == 2


@needs_browser
def test_leaving_stops_a_take_and_one_that_was_not_saved_is_sent_again(studio):
    page, corpus, _ = studio
    before = len(list(corpus.glob("takes/*.wav")))
    page.get_by_role("link", name="Record", exact=True).click()
    page.route("**/api/takes?*", lambda route: route.fulfill(status=507, json={"message": "The disk is full."}))
    page.click("#record")
    expect(page.locator("#record")).to_have_text("Stop")
    page.wait_for_timeout(1500)
    page.evaluate(
        "Object.defineProperty(document, 'hidden', {value: true});document.dispatchEvent(new Event('visibilitychange'))"
    )
    expect(page.locator("#unsaved")).to_contain_text("1 take not saved yet")
    check_access(page)
    page.unroute("**/api/takes?*")
    expect(page.locator("#unsaved")).to_be_hidden()
    assert len(list(corpus.glob("takes/*.wav"))) == before + 1


@needs_browser
def test_a_refused_microphone_and_a_lost_server_get_plain_messages(studio):
    page, _, process = studio
    page.get_by_role("link", name="Record", exact=True).click()
    page.evaluate(
        "navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotAllowedError')); 0"
    )
    page.click("#record")
    expect(page.locator("#notice")).to_contain_text("microphone was refused")
    process.kill()
    page.get_by_role("link", name="Correct").click()
    expect(page.locator("#notice")).to_contain_text("does not answer")
