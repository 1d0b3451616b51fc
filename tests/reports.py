"""Reading a report's data as its scripts do, and opening it in a browser."""

import base64
import json
import os
import re
import shutil
import zlib

import numpy as np
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tests.needs import need_program

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage"
)


def data_of(path):
    return json.loads(re.search(r'<script id="data".*?>(.*?)</script>', path.read_text())[1])


def text_of(path):
    """The words that are there without any script."""
    body = re.search(r"<body>(.*?)<script", path.read_text(), re.DOTALL)[1]
    return " ".join(re.sub(r"<[^>]*>", " ", body).split())


def unpack(text):
    raw = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).astype(np.int64)
    folded = 256 ** np.arange(raw[0]) @ raw[1:].reshape(raw[0], -1)
    return np.cumsum((folded >> 1) ^ -(folded & 1))


def start_chromium():
    need_program("chromium")
    need_program("chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in _FLAGS.split():
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


class Page:
    def __init__(self, driver, path, width=1280):
        self.driver = driver
        self.resize(width)
        driver.get("about:blank")
        self.complaints(), self.requests()
        driver.get(path.as_uri())
        self.wait_for("document.body.dataset.drawn || !trouble.hidden")

    def resize(self, width):
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)

    def value(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def wait_for(self, expression):
        WebDriverWait(self.driver, 120, 0.05).until(lambda _: self.value(expression))

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def settle(self):
        self.wait_for("ecg.ariaBusy === 'false'")

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def go_to(self, time):
        self.driver.execute_script("time.select()")
        self.find("#time").send_keys(f"{time}\n")
        self.settle()

    def view(self):
        return self.value("trace.layout.xaxis.range")

    def series(self, name):
        return self.value(f"trace.data.find((each) => each.name === '{name}')")

    def complaints(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        events = [json.loads(each["message"]) for each in self.driver.get_log("performance")]
        return [
            event["message"]["params"]["request"]["url"]
            for event in events
            if event["message"]["method"] == "Network.requestWillBeSent"
            and not event["message"]["params"]["request"]["url"].startswith("data:")
        ]
