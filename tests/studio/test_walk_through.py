"""From an empty folder to an exported voice, by keyboard alone."""

import pytest
import soundfile
import torch
from playwright.sync_api import expect

import torchtts
from tests.browser import check_access, needs_browser, press, tab_to, type_into
from tests.helpers import RATE, SHARED, embedded_takes
from tests.studio.helpers import as_wav, studio_page
from torchtts.corpus.layouts import read_corpus
from torchtts.io.label_files import Labels
from torchtts.text.en.phones import PHONE_SET
from torchtts.voice.folder import VoiceFolder


def spoken_sentences():
    """A person's where they are at hand."""
    if not SHARED.is_dir():
        return [(take.text, wave) for take, wave in embedded_takes()[:4]]
    recordings = read_corpus(SHARED / "corpora" / "cmu_us_bdl_arctic").recordings[20:24]
    return [(r.text, torch.from_numpy(soundfile.read(r.path, dtype="float32")[0]) / 2) for r in recordings]


def say(page, microphone, wave, button):
    padded = torch.nn.functional.pad(wave, (RATE // 2, 2 * RATE))
    microphone.write_bytes(as_wav(padded + 2e-4 * torch.randn_like(padded)))
    page.evaluate("import('./microphone.js').then((own) => own.close())")  # The fake one then reads its file again.
    press(page, button, "Space")
    expect(page.locator(button)).to_contain_text("Stop")
    page.wait_for_timeout(1000 * (len(wave) / RATE + 1.2))
    page.keyboard.press("Space")


def build(page):
    press(page, "#build")
    expect(page.locator("#cancel")).to_be_visible()
    expect(page.locator("#cancel")).to_be_hidden(timeout=240_000)
    expect(page.locator("#build-state")).to_contain_text("Built")


def record(page, microphone, sentences):
    press(page, "nav a[href='#record']")
    press(page, "summary:has-text('your own phrases')")
    type_into(page, "#phrases textarea", "\n".join([*(text for text, _ in sentences[:3]), "<b>Bold</b> move."]))
    press(page, "#phrases button")
    expect(page.locator("#prompt")).to_have_text(sentences[0][0])
    say(page, microphone, sentences[3][1], "#record")
    expect(page.locator("#verdict")).to_contain_text("does not sound like this sentence")
    page.reload()
    expect(page.locator("#verdict")).to_contain_text("does not sound like this sentence")
    check_access(page, "flagged")
    for number, (text, wave) in enumerate(sentences[:3], 1):
        expect(page.locator("#prompt")).to_have_text(text)
        say(page, microphone, wave, "#record")
        expect(page.locator("#progress")).to_contain_text(f"{number} good take")
    expect(page.locator("#prompt")).to_have_text("<b>Bold</b> move.")
    page.keyboard.press("s")
    expect(page.locator("#score circle").first).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#prompt")).not_to_contain_text("Bold")
    check_access(page, "record")


def fix_a_name(page):
    type_into(page, "#say textarea", "Good morning, Siobhan.")
    press(page, "#say button")
    press(page, "#words button:has-text('Siobhan')")
    type_into(page, "#respelling", "shiv-AWN")
    check_access(page, "fix")
    press(page, "#fix-form button.main")
    expect(page.locator("#fixed")).to_contain_text("Saved")
    check_access(page, "speak")


def move_a_boundary(page, corpus):
    press(page, "nav a[href='#correct']")
    press(page, "#recordings a:has-text('take_0002')")
    expect(page.locator("#recording-name")).to_have_text("takes/take_0002")
    moved = float(page.input_value("#boundary [name=time]")) - 0.04
    type_into(page, "#boundary [name=time]", f"{moved:.3f}")
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_contain_text("Saved")
    labels = Labels.load(corpus / "corrections/takes/take_0002.TextGrid", PHONE_SET)
    assert labels.words[0].start == pytest.approx(moved, abs=0.006)
    check_access(page, "correct")
    return moved


@needs_browser
def test_from_an_empty_folder_to_an_exported_voice(tmp_path):
    corpus, microphone, sentences = tmp_path / "mine", tmp_path / "microphone.wav", spoken_sentences()
    microphone.write_bytes(as_wav(sentences[0][1]))
    with studio_page(corpus, microphone) as (page, _):
        expect(page.locator("#ways")).to_be_visible()
        check_access(page, "start")
        press(page, "#ways a:has-text('Record now')")
        say(page, microphone, sentences[0][1], "#check")
        expect(page.locator("#room")).to_contain_text("ready to record")
        check_access(page, "setup")
        record(page, microphone, sentences)

        press(page, "nav a[href='#speak']")
        press(page, "#build")
        tab_to(page, "#cancel")
        page.keyboard.press("Enter")
        expect(page.locator("#build-state")).to_contain_text("Cancelled")
        build(page)
        fix_a_name(page)
        moved = move_a_boundary(page, corpus)
        press(page, "nav a[href='#speak']")
        expect(page.locator("#view-speak .stale")).to_contain_text("latest corrections")
        build(page)

        press(page, "nav a[href='#share']")
        with page.expect_download() as download:
            press(page, "#export button")
        download.value.save_as(tmp_path / "mine.voice")
        check_access(page, "share")
    takes = {take.id: take for take in VoiceFolder(corpus / "studio/voices/mine").takes}
    assert takes["takes/take_0002"].edges[1] == pytest.approx(moved, abs=0.006) and len(takes) == 3
    voice = torchtts.Voice.load(tmp_path / "mine.voice")
    assert voice.synthesizer().lexicon.phones("siobhan") == ("SH", "IH0", "V", "AO1", "N")
