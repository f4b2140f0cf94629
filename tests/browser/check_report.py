"""Opens reports in Chromium, on a screen and at the width of a printed page."""

import base64
import re

import pytest
from selenium.webdriver.common.by import By

from paretrail import Session, read_model, write_report

from support.trails import HOSTILE, many_objectives, record
from support.workbooks import CAPITAL_PLAN

RUNS = "<script>document.title = 'ran'</script> <img src=x onerror=\"document.title = 'ran'\">"
A4_TEXT_WIDTH = 672  # CSS pixels, between the report's margins


def test_a_note_shows_as_typed_and_does_not_run(browser, tmp_path):
    session = record(tmp_path / "a.trail", ["aim ideal", f"note {RUNS}", f"choose {HOSTILE}"])
    write_report(session, page := tmp_path / "a.html")
    # The page's own policy would stop a script too, and so hide a fault in the escaping.
    browser.execute_cdp_cmd("Page.setBypassCSP", {"enabled": True})
    browser.get(page.as_uri())
    assert browser.find_element(By.CSS_SELECTOR, "blockquote p").text == HOSTILE
    assert browser.find_element(By.CSS_SELECTOR, ".noted .deed").text == f"Noted at step 1: “{RUNS}”"
    assert (browser.title, browser.find_elements(By.CSS_SELECTOR, "script, img")) == ("A: decision report", [])
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


@pytest.mark.parametrize(("media", "width"), [("screen", 1100), ("print", A4_TEXT_WIDTH)])
def test_eight_objectives_with_long_names_fit_the_page(browser, tmp_path, media, width):
    write_report(many_objectives(tmp_path), page := tmp_path / "many.html")
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media})
    browser.get(page.as_uri())
    spilling = """
        const within = (inner, outer) => ['left', 'top'].every(side => inner[side] >= outer[side] - 1)
            && ['right', 'bottom'].every(side => inner[side] <= outer[side] + 1);
        return [...document.querySelectorAll('table, svg text')]
            .filter(part => !within(part.getBoundingClientRect(), part.parentNode.getBoundingClientRect()))
            .map(part => part.textContent.trim().slice(0, 60))"""
    assert len(browser.find_elements(By.TAG_NAME, "svg")) == 8
    assert browser.execute_script(spilling) == []


def test_a_brief_for_25_projects_prints_on_two_pages(browser, tmp_path):
    moves = ["aim ideal", "keep Balanced", "improve Jobs by 40%", "keep Most jobs", "require count = 25", "vote for"]
    moves += ["as Housing", "vote against Too little for Old Town", "choose It gives the most jobs for the money"]
    with Session.create(read_model(CAPITAL_PLAN, objectives={"Jobs": "max"}), tmp_path / "a.trail") as session:
        assert len([session.do(move) for move in moves][-1].solution) == 25
    write_report(tmp_path / "a.trail", page := tmp_path / "a.html", brief=True)
    browser.get(page.as_uri())
    printed = base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"])
    assert len(re.findall(rb"/Type /Page\b", printed)) == 2
