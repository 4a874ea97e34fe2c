"""What a planner does in the workspace, by the names that they see."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.servers import program

# Six children want A and have no other school; three want B and would take C.
VILLAGE = {
    "name": "Village",
    "schools": [
        {"id": "A", "name": "Ash <b>Grove</b>", "capacity": 2, "area": "North"},
        {"id": "B", "name": "Birch Café", "capacity": 1, "area": "South"},
        {"id": "constructor", "capacity": 9, "area": "South"},
    ],
    "students": [
        {
            "id": f"child {i}",
            "group": "low income" if i % 3 else "other",
            "options": [{"school": school, "priority": i} for school in schools],
        }
        for i, schools in enumerate([["A"]] * 6 + [["B", "constructor"]] * 3)
    ],
}

# The address changes a moment before the page hears of it and makes the old view inert.
NOTE_ADDRESS = """
    window.heard = location.href;
    addEventListener("hashchange", (event) => (window.heard = event.newURL));
"""
IS_AT_REST = """() => window.heard === location.href
    && !document.querySelector("[inert], [aria-busy=true], .busy, .waiting")
"""


def launch(playwright):
    return playwright.chromium.launch(executable_path=program("chromium"), args=["--disable-quic"])


class User:
    def __init__(self, page, api):
        self.page, self.api = page, api
        page.add_init_script(NOTE_ADDRESS)

    @property
    def view(self):
        """The page, once it shows what its address names and waits for nothing.

        Until then, keys sent to it are lost, and what is found in it may be about to go.
        """
        self.page.wait_for_function(IS_AT_REST, polling=50)
        return self.page

    def open(self, address):
        self.page.goto(f"{str(self.api.base_url).rstrip('/')}/#{address}")

    def sees(self, text, within="main"):
        expect(self.view.locator(within)).to_contain_text(text)

    def is_at(self, heading):
        expect(self.view.get_by_role("heading", level=1)).to_contain_text(heading)

    def control(self, name):
        """A button or link, by its whole name or a pattern."""
        button = self.view.get_by_role("button", name=name, exact=True)
        return button.or_(self.page.get_by_role("link", name=name, exact=True)).first

    def click(self, name):
        self.control(name).click()

    def pick(self, name):
        self.view.get_by_role("radio", name=name, exact=True).click()

    def expand(self, *titles):
        for title in titles:
            self.view.locator("summary", has_text=re.compile(f"^{title}")).first.click()

    def field(self, label):
        return self.view.get_by_label(label, exact=True)

    def enter(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

    def asks_for_few_years(self):
        self.expand("Rules and assumptions", "The search")
        self.enter({"Simulated years for planning": 5, "Simulated years for testing": 20})

    def tab_to(self, element):
        element.wait_for()
        precedes = "element => document.activeElement.compareDocumentPosition(element) == 2"
        key = "Shift+Tab" if element.evaluate(precedes) else "Tab"
        for _ in range(80):
            if element.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press(key)
        raise AssertionError(f"The keyboard does not reach {element}")

    def press(self, name):
        self.tab_to(self.control(name))
        self.page.keyboard.press("Enter")

    def choose_files(self, files):
        chosen = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": content}
            for name, content in files.items()
        ]
        self.view.set_input_files("input[type=file]", chosen)

    def figure(self, label):
        return self.view.locator(".figure", has_text=label).locator(".value")

    def row(self, table, header):
        rows = self.view.get_by_role("table", name=table, exact=True).locator("tbody tr")
        return rows.filter(has=self.page.get_by_role("rowheader", name=header)).get_by_role("cell")

    def starts(self, name):
        """Click what posts a job, and return the job once the page shows its answer."""
        before = self.view.url
        self.click(name)
        self.page.wait_for_url(lambda url: url != before and "#/run/" in url)
        job = self.api.ended(self.page.url.rpartition("/")[2])
        assert job["status"] == "succeeded", job["error"]
        self.sees(job["name"], ".head .over")
        return job

    def confirms(self, name):
        self.page.get_by_role("dialog").get_by_role("button", name=name).click()

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path().read_bytes()

    def finds_it_accessible(self):
        found = Axe().run(self.view, options={"resultTypes": ["violations"], "iframes": False})
        assert not found.violations_count, found.generate_report()
