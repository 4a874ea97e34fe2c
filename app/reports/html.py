"""The report as one page, with no script and nothing to fetch."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.reports import words
from app.reports.charts import curve_shapes
from app.reports.compose import compose
from app.reports.content import Finished, Section
from app.reports.maps import map_shapes

REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_LONGEST_WORD = 18  # that a table keeps on one line
_TAIL_ROWS = 6

_templates = Environment(
    loader=PackageLoader("app.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _longest_word(text: str) -> int:
    return max(map(len, text.split()), default=0)


def _least_width(section: Section) -> float:
    """Return the width in rem that a table needs if no word or number is to break."""
    letters = 0
    for column in section.page_columns:
        cells = [text for row in range(section.page_rows) for text in column.shown(row)]
        longest = max(map(len if column.spell else _longest_word, cells))
        letters += min(max(longest, _longest_word(column.header)), _LONGEST_WORD)
    return round(0.56 * letters + len(section.page_columns), 1)


def _start_of_tail(appendix: list[Section]) -> int:
    """Return the first section that is printed with the last, so that no page holds that alone."""
    start, rows = len(appendix) - 1, 0
    while start and rows < _TAIL_ROWS:
        start -= 1
        rows += appendix[start].page_rows
    return start


_templates.filters |= {
    "start_of_tail": _start_of_tail,
    "whole": words.whole,
    "curve_shapes": curve_shapes,
    "map_shapes": map_shapes,
    "least_width": _least_width,
}
_templates.tests["unwieldy"] = lambda text: _longest_word(text) > _LONGEST_WORD


def report_html(finished: Finished) -> str:
    page = _templates.get_template("report.html")
    return page.render(report=compose(finished), policy=REPORT_POLICY)
