"""Drives the served page in Chromium."""

import base64
import json

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from paretrail import Session

from support.choosing import town_session
from support.serving import served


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
