"""Drives the served page in Chromium."""

import base64
import json
import shutil

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from paretrail import Session

from support.choosing import town_session
from support.serving import served
from support.workbooks import ROSTER, saved_values


class Traffic:
    """The terminal is drawn on a canvas, so its words are read from what the page received."""

    def __init__(self, browser):
        self.browser, self.received, self.addresses = browser, b"", []

    def has(self, words):
        for entry in self.browser.get_log("performance"):
            message = json.loads(entry["message"])["message"]
            method, details = message["method"], message["params"]
            if method == "Network.webSocketFrameReceived" and details["response"]["opcode"] == 2:
                self.received += base64.b64decode(details["response"]["payloadData"])
            elif method == "Network.requestWillBeSent" and details["documentURL"].startswith("http"):
                self.addresses.append(details["request"]["url"])
        return words.encode() in self.received


def step_of(path):
    with Session.open(path, read_only=True) as session:
        return session.current.step


def test_a_session_is_driven_by_keys_and_mouse_in_a_browser(browser, tmp_path):
    path = tmp_path / "it's $(a) town.trail"
    town_session("aim 5 -2", path=path).close()
    traffic, wait = Traffic(browser), WebDriverWait(browser, 40, 0.1)
    with served(path) as address:
        browser.get(address)
        wait.until(lambda _: traffic.has("Trade-offs"))
        keys = browser.find_element(By.CLASS_NAME, "xterm-helper-textarea")
        assert browser.switch_to.active_element == keys
        keys.send_keys("1")
        wait.until(lambda _: traffic.has("step 2") and step_of(path) == 2)
        keys.send_keys("u")
        wait.until(lambda _: step_of(path) == 1)

        # The Trail is the right-hand panel, and its fourth line, below its title, is step 2.
        screen = browser.find_element(By.CLASS_NAME, "xterm-screen").size
        line = keys.size["height"]
        mouse = ActionChains(browser)
        mouse.w3c_actions.pointer_action.move_to_location(screen["width"] - 120, int(4.5 * line)).double_click()
        mouse.perform()
        wait.until(lambda _: step_of(path) == 2)
        browser.save_screenshot(tmp_path / "served.png")

        keys.send_keys("q")
        wait.until(lambda _: browser.find_element(By.ID, "ended").is_displayed())
    assert traffic.addresses and all(url.startswith((address, "data:")) for url in traffic.addresses)
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def opened(browser, address, words):
    traffic, wait = Traffic(browser), WebDriverWait(browser, 40, 0.1)
    browser.get(address)
    wait.until(lambda _: traffic.has(words))
    return traffic, wait, browser.find_element(By.CLASS_NAME, "xterm-helper-textarea")


def test_the_brief_and_the_workbook_are_downloaded(browser, tmp_path):
    (downloads := tmp_path / "downloads").mkdir()
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
    with served(shutil.copy(ROSTER, tmp_path / "ward.xlsx")) as address:
        traffic, wait, keys = opened(browser, address, "A first compromise")
        keys.send_keys("B")
        wait.until(lambda _: traffic.has("heads the first page"))
        keys.send_keys("Our ward\n")
        wait.until(lambda _: (downloads / "ward-brief.html").exists())
        keys.send_keys("O")
        wait.until(lambda _: (downloads / "ward-planned.xlsx").exists())
    assert "<h1>Our ward</h1>" in (downloads / "ward-brief.html").read_text("utf-8")
    with Session.open(tmp_path / "ward.trail", read_only=True) as session:
        assert saved_values(downloads / "ward-planned.xlsx", "goals")["B6"] == session.current.values[1]


def test_the_page_warns_before_a_reload_loses_a_model(browser):
    would_warn = "return !dispatchEvent(new Event('beforeunload', {cancelable: true}))"
    with served() as address:
        traffic, wait, keys = opened(browser, address, "Start a model")
        keys.send_keys("n")
        wait.until(lambda _: traffic.has("New model"))
        assert not browser.execute_script(would_warn)
        keys.send_keys("12\n")
        wait.until(lambda _: browser.execute_script(would_warn))
