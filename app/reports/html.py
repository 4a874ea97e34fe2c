"""The report as one page, with no script and nothing to fetch."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.reports import charts, words
from app.reports.compose import compose
from app.reports.content import Cell, Finished, Section
from app.schemas.evaluation import Estimate

REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_ROWS = 60

_templates = Environment(
    loader=PackageLoader("app.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {"number": words.number, "interval": words.interval, "money": words.money}
_templates.tests["estimate"] = lambda cell: isinstance(cell, Estimate)


def _visible(section: Section) -> tuple[list[str], list[list[Cell]], int]:
    """Return the headers and rows to show, with no empty column, and how many rows are cut."""
    wanted = len(section.rows) if section.worth_showing is None else section.worth_showing
    rows = section.rows[: min(wanted, _MOST_ROWS)]
    kept = [i for i in range(len(section.headers)) if any(row[i] is not None for row in rows)]
    cut = min(wanted, len(section.rows)) - len(rows)
    return [section.headers[i] for i in kept], [[row[i] for i in kept] for row in rows], cut


def report_html(finished: Finished) -> str:
    return _templates.get_template("report.html").render(
        report=compose(finished), visible=_visible, charts=charts, policy=REPORT_POLICY
    )
