"""The live market's main path and a chapter in Firefox and WebKit, both set to German.

Playwright cannot drive a distribution's builds of these, so Selenium does. A browser is skipped
unless all its programs are installed. Each is named by its path, so that Selenium fetches nothing.
"""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from browser.live import ALPHA, PAGE
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tools.book import HTML

GERMAN = "de_DE.UTF-8"
GAS = "gas, offer, all the time"
PATIENCE = 30  # seconds


def program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    return path or pytest.skip(f"{names[0]} is not installed")


def firefox(folder):
    options = webdriver.FirefoxOptions()
    options.binary_location = program("firefox-esr", "firefox")
    options.add_argument("-headless")
    offline = {"network.dns.disabled": True, "network.proxy.type": 0}
    for name, value in (offline | {"intl.accept_languages": "de-DE"}).items():
        options.set_preference(name, value)
    variables = os.environ | {"HOME": str(folder)}
    service = webdriver.FirefoxService(program("geckodriver"), env=variables)
    return webdriver.Firefox(options, service)


@contextmanager
def screen():
    """The name of an X display of the test's own."""
    command = [program("Xvfb"), "-displayfd", "1", "-screen", "0", "1400x1100x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def webkit(folder):
    driver = program("WebKitWebDriver")
    if not Path("/usr/share/i18n/locales/de_DE").exists():
        pytest.skip("the package `locales` is not installed")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", folder / GERMAN], check=True)
    with screen() as display:
        own = {"DISPLAY": display, "HOME": str(folder), "LOCPATH": str(folder), "LC_ALL": GERMAN}
        service = webdriver.WebKitGTKService(driver, env=os.environ | own)
        with webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), service) as started:
            yield started


class Reader:
    def __init__(self, driver):
        self.driver = driver

    def open(self, name):
        self.driver.get("about:blank")
        self.driver.get(f"{HTML.as_uri()}/{name}")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def wait(self, condition, what):
        WebDriverWait(self.driver, PATIENCE, 0.1).until(lambda _: condition(), what)

    def holds(self, script):
        self.wait(lambda: self.driver.execute_script(f"return {script}"), script)

    def reads(self, selector, text):
        self.wait(lambda: text in self.find(selector).text, f"{selector} does not say {text!r}")

    def reach(self, element):
        script = "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})"
        self.driver.execute_script(script, element)
        return element

    def control(self, kind, name):
        return self.reach(self.find(f'input[type={kind}][aria-label="{name}"]'))

    def type(self, name, text):
        box = self.control("text", name)
        box.send_keys(Keys.END, *[Keys.BACKSPACE] * len(box.get_property("value")), text)

    def click(self, label):
        self.reach(self.driver.find_element(By.XPATH, f'//button[.="{label}"]')).click()


@pytest.fixture(scope="module", params=[firefox, webkit])
def reader(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("browser")) as driver:
        driver.set_window_size(1280, 1000)
        yield Reader(driver)


def test_the_live_markets_main_path(reader):
    reader.open(PAGE)
    reader.holds("(0.5).toLocaleString(navigator.language) === '0,5'")
    reader.reads(".story", "“load” loses $2.00")
    reader.control("range", ALPHA).send_keys(*[Keys.LEFT] * 5)
    reader.reads(".story", "Shifting saves $1.00. No load loses.")

    reader.click("The cure")
    reader.reads(".working", "so its bill is $30.00")
    reader.holds("document.querySelector('.staircases .area.fall').getBBox().width > 20")
    reader.click("The CAISO day")
    reader.reads(".story", "93.9% of what the other designs save")

    reader.click("The free rider")
    reader.type(GAS, "1.000")
    reader.reads(".story", "could be read in two ways")
    reader.type(GAS, "20,5")
    reader.reads(".story", "from $50 to $20.50")
    reader.click("Drop the last hour")
    reader.click("Undo")
    reader.click("As Python")
    names = {}
    exec(reader.find(".sharing textarea").get_property("value"), names)
    assert names["market"].cost[:, 1].tolist() == [20.5] * 3

    reader.click("Copy link")
    link = reader.find(".sharing textarea").get_property("value")
    reader.open(f"{PAGE}#{link.partition('#')[2]}")
    reader.reads(".story", "from $50 to $20.50")


def test_a_search_leads_into_a_chapter_with_its_maths_and_figures(reader):
    reader.open("search.html?q=Theorem+4.3+(iv)")
    reader.find("#search-results a").click()
    reader.reads(".found", "no load pays more")
    reader.holds("!document.querySelector('article .math:not(:has(mjx-container)), mjx-merror')")
    top = "document.querySelector('.found').getBoundingClientRect().top"
    reader.holds(f"0 < {top} && {top} < innerHeight")
    reader.holds("[...document.querySelectorAll('article img')].every((own) => own.naturalWidth)")
    reader.holds("document.documentElement.scrollWidth <= innerWidth")

    reader.click("Enlarge")
    assert reader.find("dialog.enlarged img").is_displayed()
    reader.click("Close")
    reader.holds("!document.querySelector('dialog.enlarged')")
