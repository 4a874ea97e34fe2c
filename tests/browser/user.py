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


def launch(playwright):
    return playwright.chromium.launch(executable_path=program("chromium"), args=["--disable-quic"])


class User:
    def __init__(self, page, api):
        self.page, self.api = page, api

    def open(self, address):
        self.page.goto(f"{str(self.api.base_url).rstrip('/')}/#{address}")

    def sees(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text)

    def is_at(self, heading):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(heading)

    def control(self, name):
        return (
            self.page.get_by_role("button", name=name)
            .or_(self.page.get_by_role("link", name=name))
            .first
        )

    def click(self, name):
        self.control(name).click()

    def pick(self, name):
        self.page.get_by_role("radio", name=name).first.click()

    def expand(self, *titles):
        for title in titles:
            self.page.locator("summary", has_text=re.compile(f"^{title}")).first.click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def enter(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))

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
        self.page.set_input_files("input[type=file]", chosen)

    def figure(self, label):
        return self.page.locator(".figure", has_text=label).locator(".value")

    def row(self, table, header):
        rows = self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")
        return rows.filter(has=self.page.get_by_role("rowheader", name=header)).get_by_role("cell")

    def starts(self, name):
        """Click what posts a job, and return the job once the page shows its answer."""
        before = self.page.url
        self.click(name)
        self.page.wait_for_url(lambda url: url != before and "#/run/" in url)
        job = self.api.ended(self.page.url.rpartition("/")[2])
        assert job["status"] == "succeeded", job["error"]
        self.sees(job["name"], ".head .over")
        return job

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path().read_bytes()

    def finds_it_accessible(self):
        expect(self.page.locator("[inert], [aria-busy=true]")).to_have_count(0)
        found = Axe().run(self.page, options={"resultTypes": ["violations"], "iframes": False})
        assert not found.violations_count, found.generate_report()
