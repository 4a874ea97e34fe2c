"""The page in Chromium: for a screen reader, on a phone and on paper."""

import io

import pytest
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

from app.reports.html import report_html
from tests.browser.conftest import browser  # noqa: F401
from tests.reports.examples import EVERY_KIND, SCHOOLS, finished, plan

LONG = ["Escuela Básica Particular Nuestra Señora de la Merced " * 2, "x" * 90, "Cedar", None]
REPORTS = EVERY_KIND | {
    "long names, large sums": lambda: finished(
        plan(price=1e8, advantage_placed=-21, worse_off=30, placed=123_456),
        outline={
            "name": LONG[1],
            "secured_at": [1, 0, 0, 0],
            "schools": SCHOOLS | {"name": LONG, "site": []},
        },
        budget=2e10,
        rules={"unit_cost": 1e8},
    )
}
# Each number must lie on one line, inside its own cell or paragraph, and inside the window.
CUT_NUMBERS = r"""() => {
  const cut = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const node = texts.currentNode, box = node.parentElement.closest("td, th, li, p, dd, h1");
    if (!box || box.closest("thead")) continue;
    for (const found of node.data.matchAll(/\d[\d,.]*\d/g)) {
      const range = new Range();
      range.setStart(node, found.index);
      range.setEnd(node, found.index + found[0].length);
      const lines = range.getClientRects();
      const edge = Math.min(box.getBoundingClientRect().right, innerWidth);
      if (lines.length > 1 || lines[0].right > edge + 1) cut.push(found[0]);
    }
  }
  return cut;
}"""


@pytest.fixture(scope="module")
def tab(browser):  # noqa: F811
    return browser.new_page()


@pytest.fixture(params=REPORTS)
def report(tab, request):
    tab.set_content(report_html(REPORTS[request.param]()))
    return tab


def test_no_number_is_cut_at_any_width(report):
    for width in (320, 390, 600, 800, 1200):
        report.set_viewport_size({"width": width, "height": 800})
        assert report.evaluate("document.documentElement.scrollWidth") <= width
        assert report.evaluate(CUT_NUMBERS) == []


@pytest.mark.parametrize(
    ("kind", "width"), [("plan", 1200), ("sweep", 360), ("tradeoff", 1200), ("match", 360)]
)
def test_axe_finds_nothing(tab, kind, width):
    tab.set_viewport_size({"width": width, "height": 800})
    tab.set_content(report_html(REPORTS[kind]()))
    found = Axe().run(tab)
    assert not found.violations_count, found.generate_report()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_in_print_page_one_stands_alone_and_every_page_is_numbered_and_used(report, paper):
    pages = [each.extract_text() for each in PdfReader(io.BytesIO(report.pdf(format=paper))).pages]
    for number, text in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in text
        assert len(text.splitlines()) > 10
    assert "\nSettings\n" in pages[-1]  # whole, and after something else
    second = report.locator(".details h2").first.inner_text()
    assert second in pages[1].splitlines()[:2]
