"""report.html in a real Chromium, away from the folder that it was written to."""

import io
import os
import shutil

import numpy as np
import pytest
from classic_shading import api
from commands.running import SCENE, pixels, write_scene
from selenium import webdriver
from selenium.webdriver.common.by import By

pytestmark = pytest.mark.once

NAME = '<b>&"x'
FLAGS = [
    "--headless",
    "--window-size=1280,1600",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Shows a failed report: the stored background is red, and the render's is blue."""
    folder = tmp_path_factory.mktemp("report")
    text = SCENE.replace("materials.brass", f"materials.'{NAME}'").replace('"brass"', f"'{NAME}'")
    options = {"engines": "cycles", "against": folder / "stored"}
    for background, update in (("[1, 0, 0]", True), ("[0, 0, 1]", False)):
        scene = write_scene(folder, text.replace("[0.1, 0.2, 0.4]", background))
        report = api.compare({f"<i>{NAME}": scene}, folder / "out", update=update, **options)
    alone = report.html.rename(folder / "report.html")
    shutil.rmtree(folder / "out")

    settings = webdriver.ChromeOptions()
    settings.binary_location = shutil.which("chromium")
    settings.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS, f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * as_root]:
        settings.add_argument(flag)
    driver = shutil.which("chromedriver")
    assert driver, "chromedriver is not on PATH"
    with webdriver.Chrome(settings, webdriver.ChromeService(driver)) as chromium:
        chromium.get(alone.as_uri())
        yield chromium


def test_dragging_the_slider_wipes_between_the_pictures(browser):
    wipe = browser.find_element(By.CLASS_NAME, "wipe")

    def stored_share():
        top_row = pixels(io.BytesIO(wipe.screenshot_as_png))[5]
        return np.mean((top_row == (255, 0, 0)).all(axis=1))

    assert stored_share() == pytest.approx(0.5, abs=0.02)
    drag = webdriver.ActionChains(browser).click_and_hold(wipe)
    drag.move_by_offset(round(0.3 * wipe.size["width"]), 0).release().perform()
    assert stored_share() == pytest.approx(0.8, abs=0.02)


def test_every_picture_shows_and_the_console_is_empty(browser):
    widths = browser.execute_script("return [...document.images].map(x => x.naturalWidth)")
    assert widths == [48] * 5
    assert browser.get_log("browser") == []


def test_names_stay_text(browser):
    assert NAME in [each.text for each in browser.find_elements(By.TAG_NAME, "td")]
    assert browser.find_element(By.TAG_NAME, "h2").text.startswith(f"<i>{NAME}")
    assert not browser.find_elements(By.CSS_SELECTOR, "td b, h2 b, h2 i")


def test_the_worst_pixels_are_ringed_and_listed_with_their_values(browser):
    assert len(browser.find_elements(By.CSS_SELECTOR, ".frame > i")) == 8
    text = browser.find_element(By.TAG_NAME, "details").text
    assert "255.00, 0.00, 0.00" in text
    assert "0.00, 0.00, 255.00" in text
    assert "on a jump, of at most 16" in text
