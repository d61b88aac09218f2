"""The page in real Chromium. Set TRUESPIN_SCREENSHOTS to a folder to keep what it showed."""

import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.link.phyphox_app import PhyphoxApp
from tests.web.serving import PATIENCE_S, serving, wait_for
from truespin.bench.alarm import SWITCH_OFF
from truespin.bench.snapshot import Lamps, LinkState, Snapshot
from truespin.demo import demo_setup, rig_for
from truespin.jobs import Action
from truespin.presenter.workshop import Workshop

pytestmark = pytest.mark.slow

PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
LAPTOP = {"viewport": {"width": 1280, "height": 720}, "color_scheme": "dark"}
FAN = {"mass": "4", "rpm": "2400", "radius": "60", "turning": "clockwise"}
STILL = Snapshot(LinkState.STREAMING, "", "board", lamps=Lamps(link=True, sensors=True))
# All but the pictures' labels, and the small print that shows only the first time.
TO_READ = "main .first, main > h1, main .tasks, #live, #next"
LISTEN = """
window.heard = [];
speechSynthesis.speak = (speech) => heard.push(speech.text);
OscillatorNode.prototype.start = function () { heard.push(this.frequency.value); };
OscillatorNode.prototype.stop = () => {};
"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not os.environ.get("CI"):
        pytest.importorskip("playwright", reason="needs `pip install -e .[browser]`")
        if not path:
            pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    contexts, errors = [], []

    def open_page(url, device=PHONE):
        contexts.append(browser.new_context(**device))
        page = contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", lambda error: errors.append(error))
        page.add_init_script(LISTEN)
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def site(tmp_path):
    """With no board, so that runs are typed and a test can say what the bench sees."""
    with serving(Workshop(str(tmp_path / "no-board"))) as site:
        yield site


def at_trial_weight(site):
    site.do("new-fan", **FAN)
    site.do("type-readings", **{"point A": "7 mm/s @ 20", "rpm": "2400"})
    station = site.session.presenter.station
    station.stop()
    station.snapshot = STILL
    return station


def see(page, text):
    page.get_by_text(text).locator("visible=true").first.wait_for()


def tap(page, name):
    page.get_by_role("button", name=name).first.click()


def look(page, name):
    if folder := os.environ.get("TRUESPIN_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{page.viewport_size['width']}-{name}.png"))
    widths = "[document.documentElement, main].map(e => e.scrollWidth - e.clientWidth)"
    assert page.evaluate(widths) == [0, 0]


def words(page):
    text = " ".join(page.locator(TO_READ).all_inner_texts())
    return len(re.findall(r"[A-Za-z]{2,}", text))


@pytest.mark.parametrize("device", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_a_whole_job_with_the_large_button_alone(visit, device):
    workshop = Workshop("sim")
    with serving(workshop, workshop.demo(2), token="secret") as site:
        page, taps, most_words = visit(f"{site.url}?token=secret", device), [], 0
        large = page.locator("#next")
        while True:
            page.locator("body:has(#alarm[hidden]) #next:enabled:visible").wait_for()
            label = large.inner_text()
            look(page, f"step-{len(taps):02}")
            if site.job.step.action is Action.DONE and "report" in label:
                break
            most_words = max(most_words, words(page))
            for task in page.locator(".task").all():  # no weight is out of sight
                box = task.bounding_box()
                assert box["y"] + box["height"] <= page.locator("footer").bounding_box()["y"]
            taps.append(label)
            large.tap() if device is PHONE else page.keyboard.press("Space")
            page.locator("#next:enabled:visible").filter(has_text=label).wait_for(state="hidden")
            page.locator("#next:visible").filter(has_text=label).wait_for(state="hidden")
            assert len(taps) < 30

        see(page, "✓ PASS")
        print(f"{len(taps)} taps, and at most {most_words} words: {taps}")
        # A real machine's switch is not on the page.
        assert len([label for label in taps if label != "Switch on"]) <= 10
        assert most_words <= 25
        truth = site.session.presenter.station.rotor.true_unbalance_kg_m
        assert sum(map(abs, truth)) < site.job.tolerance.unbalance_kg_m

        if not site.session.presenter.station.motor_on:
            tap(page, "Details")
            tap(page, "Switch the simulated motor")
            see(page, "Still turning")
        tap(page, "Details")
        for tab, text in [("Live", "° lag"), ("Spectrum", "at 2x"), ("Runs", "Run 2: trial")]:
            page.locator("nav").get_by_text(tab).click()
            see(page, text)
            look(page, tab.lower())
        tap(page, "Back to the step")
        with page.expect_download() as download:
            tap(page, "Write the report")
        assert "Demo drum" in download.value.path().read_text(encoding="utf-8")


def test_a_phone_is_the_sensor_and_its_speed_is_offered(visit):
    with (
        PhyphoxApp(rig_for(demo_setup(preset="phone"))) as app,
        serving(Workshop(app.port)) as site,
    ):
        page = visit(site.url, LAPTOP)
        see(page, "can harm a phone's camera")
        site.do("new-fan", mass="1.5", rpm="1000", radius="80", turning="clockwise", own="washers")
        app.rig.switch_on()
        see(page, "It seems to turn at")
        look(page, "speed")
        tap(page, re.compile(r"Use 1[34]\d\d rpm"))
        see(page, "washer)")
        look(page, "washer")
        assert site.job.runs[0].rpm == pytest.approx(1400, rel=0.005)


def test_a_job_is_set_up_and_its_name_stays_text(site, visit):
    page, name = visit(site.url), "<b>Fan</b> & co"
    see(page, "You run the machine")
    look(page, "start")
    tap(page, "A fan or blower")
    page.fill("[name=name]", name)
    page.fill("[name=mass]", "heavy")
    page.fill("[name=rpm]", "2400")
    page.fill("[name=radius]", "60")
    page.select_option("[name=turning]", "clockwise")
    page.select_option("[name=more]", "yes")
    page.fill("[name=customer]", "Ann")
    tap(page, "Save")
    page.locator("label:has([name=mass]) + .warning").wait_for()
    look(page, "form")
    page.fill("[name=mass]", "4")
    tap(page, "Save")
    tap(page, "Details")
    see(page, name)
    look(page, "details")
    assert (site.job.setup.rotor_mass_kg, site.job.setup.certificate.customer) == (4, "Ann")
    for command in site.session.presenter.view.commands:
        see(page, command.label)


def test_the_weight_is_drawn_where_it_goes(site, visit):
    at_trial_weight(site)
    page, (weight,) = visit(site.url), site.job.step.put_on
    blade = round(weight.angle_deg / 60) + 1
    see(page, f"Blade {blade} ·")
    dot = page.locator("svg .put-on")
    drawn = complex(float(dot.get_attribute("cx")), float(dot.get_attribute("cy")))
    # From the top, and anticlockwise on a rotor that turns clockwise. On a screen, y runs down.
    assert drawn == pytest.approx(-100j * 1j ** (-weight.angle_deg / 90))


def test_two_screens_stay_in_step_through_a_warning(site, visit):
    at_trial_weight(site)
    phone, laptop = visit(site.url), visit(site.url, LAPTOP)
    tap(phone, "I did it differently")
    phone.locator("#form input").first.fill("3 g @ blade 2")
    tap(phone, "Save")
    see(laptop, "Run it at 2400 rpm")
    assert site.job.on_rotor[0].mass_kg == pytest.approx(0.003)

    site.do("type-readings", **{"point A": "7.01 mm/s @ 20"})
    view = site.session.presenter.view
    assert view.action is Action.REVIEW
    for page in (phone, laptop):
        for text in (view.warnings[0].message, *(choice.label for choice in view.choices)):
            see(page, text)
        look(page, "warning")
    tap(laptop, view.choices[0].label)
    see(phone, "Done as drawn")


def test_a_turning_rotor_is_shown_spoken_and_asked_about(site, visit):
    station, page = at_trial_weight(site), visit(site.url)
    see(page, "Done as drawn")
    tap(page, "Sound off")
    wait_for(lambda: "grams at blade" in str(page.evaluate("heard")))
    station.snapshot = replace(STILL, turning=True)
    see(page, "STILL TURNING")
    look(page, "turning")
    tap(page, "Done as drawn")
    see(page, "touch nothing")
    look(page, "confirm")
    page.keyboard.press("Space")  # a pedal, pressed again, only waits
    page.locator("#confirm").wait_for(state="hidden")
    assert not site.job.on_rotor

    station.snapshot = replace(STILL, turning=True, alarm=SWITCH_OFF)
    see(page, "SWITCH OFF NOW")
    for sound in ("'still turning.", "'switch off.", " 600"):  # the siren starts at 600 Hz
        wait_for(lambda sound=sound: sound in str(page.evaluate("heard")))


def test_a_lost_link_covers_the_page_until_it_has_caught_up(site, visit):
    at_trial_weight(site)
    page = visit(site.url)
    see(page, "Done as drawn")
    page.context.set_offline(True)
    see(page, "No link to the computer")
    look(page, "lost")
    page.keyboard.press("Space")
    site.do("fit")
    page.context.set_offline(False)
    page.locator("#lost").wait_for(state="hidden")
    assert "Run it at 2400 rpm" in page.inner_text("main")


def test_a_phone_that_wakes_shows_nothing_old(site, visit):
    at_trial_weight(site)
    page = visit(site.url)
    see(page, "Done as drawn")
    wake = """() => {
        const now = Date.now;
        Date.now = () => now() + 60000;
        document.dispatchEvent(new Event("visibilitychange"));
        return document.getElementById("lost").open;
    }"""
    assert page.evaluate(wake)
    page.locator("#lost").wait_for(state="hidden")
