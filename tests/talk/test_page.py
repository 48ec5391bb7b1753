"""The talk page in Chromium, by keyboard, by touch and by one switch."""

import io
import json

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.browser import check_access, chromium, needs_browser, opened, press, served, type_into
from torchtts.talk.app import create_app
from torchtts.talk.history import changing_history, load_history
from torchtts.talk.phrases import load_phrases
from torchtts.talk.tablet import BehindLink, Link

pytestmark = needs_browser

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
WIDE = {"viewport": {"width": 1180, "height": 760}}
LEAST_TARGET = 44  # Pixels, as WCAG 2.2 asks at its strictest level.
COUNT_SOUNDS = """() => {
  const { start } = AudioBufferSourceNode.prototype;
  window.sounds = 0;
  AudioBufferSourceNode.prototype.start = function (when) {
    if (this.buffer.getChannelData(0).some((sample) => sample > 0.05)) window.sounds++;
    start.call(this, when);
  };
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as own:
        yield own


@pytest.fixture(scope="module")
def url(speaker):
    with served(create_app(speaker)) as own:
        yield own


def say(page, text):
    page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text(f"“{text}”")


def named(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_by_keyboard_alone(browser, url):
    with opened(browser, url, **WIDE) as page:
        page.evaluate(COUNT_SOUNDS)
        say(page, "Good morning, Siobhan.")
        assert page.evaluate("sounds") == 1 and page.input_value("#text") == ""
        page.keyboard.press("Escape")
        expect(page.locator("body")).not_to_have_class("speaking")
        press(page, "#again")
        page.wait_for_function("() => sounds === 2")

        page.keyboard.type("good mo")  # It finds the box again.
        expect(page.locator("#suggestions button")).to_contain_text(["morning", "…morning, Siobhan."])
        check_access(page, "talk")
        press(page, "#suggestions button:has-text('Siobhan')")
        expect(page.locator("#text")).to_be_focused()
        expect(page.locator("#text")).to_have_value("Good morning, Siobhan.")

        press(page, "#fix-word")
        press(page, "#words button:has-text('Siobhan')")
        type_into(page, "#respelling", "shiv-AWN")
        page.keyboard.press("Enter")
        page.wait_for_function("() => sounds === 3")
        check_access(page, "talk-fix")
        press(page, "#fix-form .main")
        expect(page.locator("#status")).to_contain_text("Saved")
    assert [(name.word, name.phones) for name in load_phrases("en").pronunciations] == [("Siobhan", "SH IH0 V AO1 N")]


@pytest.mark.parametrize(("device", "scheme"), [("phone", "light"), ("tablet", "dark")])
def test_by_touch(browser, speaker, device, scheme):
    link = Link("127.0.0.1", 0)
    settings = {"phone": PHONE, "tablet": TABLET}[device]
    with (
        served(BehindLink(create_app(speaker), link)) as url,
        opened(browser, f"{url}{link.secret}/", color_scheme=scheme, **settings) as page,
    ):
        named(page, "Yes").tap()
        expect(page.locator("#status")).to_have_text("“Yes”")
        page.fill("#text", "<b>Tea</b>, please.")
        check_access(page, f"talk-{device}")
        boxes = page.locator("button:visible").evaluate_all("(all) => all.map((own) => own.getBoundingClientRect())")
        assert min(min(box["width"], box["height"]) for box in boxes) >= LEAST_TARGET

        named(page, "Show large").tap()
        expect(page.locator("#large-text")).to_have_text("<b>Tea</b>, please.")
        assert page.locator("#large-text").evaluate("(own) => parseFloat(own.style.fontSize)") > 40
        check_access(page, f"talk-{device}-large")
        named(page, "Close").tap()

        named(page, "Save phrase").tap()
        page.get_by_label("Needs").tap()
        check_access(page, f"talk-{device}-save")
        named(page, "Save").tap()
        named(page, "Needs").tap()
        expect(page.locator("#shelf button").last).to_have_text("<b>Tea</b>, please.")

        named(page, "Settings").tap()
        check_access(page, f"talk-{device}-settings")
        with page.expect_download() as download:
            named(page, "Download a copy").tap()
        assert json.loads(download.value.path().read_bytes())["groups"][1]["phrases"][-1] == "<b>Tea</b>, please."


def test_typed_text_is_never_lost(browser, url):
    with opened(browser, url) as page:
        box = page.locator("#text")
        page.wait_for_load_state("networkidle")  # The quick replies have their sound.
        held = []
        page.route("**/api/**", lambda route: held.append(route))
        page.keyboard.type("First this.\nThen")
        expect(box).to_have_value("Then")
        page.keyboard.press("Escape")
        expect(box).to_have_value("First this. Then")

        page.route("**/api/**", lambda route: route.abort())
        page.keyboard.press("Enter")
        expect(page.locator("#notice")).to_contain_text("does not answer")
        expect(box).to_have_value("First this. Then")
        page.evaluate(COUNT_SOUNDS)
        named(page, "Help!").click()
        page.wait_for_function("() => sounds === 1")

        named(page, "Clear").dblclick()
        named(page, "Undo clear").click()
        page.unroute_all(behavior="ignoreErrors")
        page.reload()
        expect(box).to_have_value("First this. Then")


def test_phrases_are_moved_removed_and_brought_back(browser, url):
    first, second, *_ = load_phrases("en").groups[0].phrases
    with opened(browser, url) as page:
        shelf = page.locator("#shelf button")
        for name in ("Edit phrases", first, "Move later", "Save"):
            named(page, name).click()
        expect(shelf.nth(1)).to_have_text(first)
        for name in (second, "Remove"):
            named(page, name).click()
        expect(shelf.first).to_have_text(first)
        named(page, "Undo").click()
        expect(shelf.first).to_have_text(second)

        named(page, "Add a phrase").click()
        page.keyboard.type("Half typed")
        page.keyboard.press("Escape")
        named(page, "Add a phrase").click()
        page.keyboard.press("Enter")
        expect(shelf.last).to_have_text("Half typed")

        for name in ("Change this group", "Remove the group"):
            named(page, name).click()
        expect(page.locator("#group .problem")).to_contain_text("still has phrases")
        page.fill("#group-name", "Chat")
        named(page, "Save").click()
        expect(named(page, "Chat")).to_have_attribute("aria-pressed", "true")
    assert load_phrases("en").groups[0].phrases[:2] == [second, first]


def scan_to(page, control, switch):
    """Press the switch whenever the highlight is on the way to a control, until that is pressed."""
    target = control.element_handle()
    for _ in range(80):
        is_on_the_way = target.evaluate("(own) => Boolean(own.closest('.highlighted'))")
        is_there = target.evaluate("(own) => own.matches('.highlighted')") and page.locator(".highlighted").count() == 1
        if is_on_the_way:
            switch()
        page.clock.run_for(300 if is_on_the_way else 1000)
        if is_there:
            return
    pytest.fail(f"The switch does not reach {control}.")


@pytest.mark.parametrize("kind", ["Space or Enter", "A tap or click anywhere"])
def test_by_one_switch(browser, url, kind):
    with changing_history() as history:
        history.add("Quiche, please.")
    with opened(browser, url, **TABLET) as page:
        page.clock.install(time=0)
        named(page, "Settings").tap()
        page.get_by_label(kind).tap()
        named(page, "Done").tap()
        expect(named(page, "q")).to_be_visible()
        page.clock.pause_at(1000)

        def switch():
            if "Space" in kind:
                page.keyboard.press("Space")
            else:
                page.touchscreen.tap(100, 50)  # On "Yes", which must not be pressed.

        scan_to(page, named(page, "q"), switch)
        scan_to(page, named(page, "Quiche"), switch)
        expect(page.locator("#text")).to_have_value("Quiche ")
        scan_to(page, page.locator("main .keys button:text-is('Speak')"), switch)
        expect(page.locator("#status")).to_have_text("“Quiche”")
        page.clock.resume()
        if "Space" in kind:
            check_access(page, "talk-switch")
    assert "Yes" not in [said.text for said in load_history().said]


def test_the_code_on_the_page_holds_the_link(browser, speaker):
    link = Link("127.0.0.1", 8767)
    with served(create_app(speaker, link)) as url, opened(browser, url, color_scheme="dark") as page:
        named(page, "Open on a tablet").click()
        [code] = zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot())))
        assert code.text == link.url
        check_access(page, "talk-code")
