"""Read a report as its reader would."""

import io
from html.parser import HTMLParser

import openpyxl


class Page(HTMLParser):
    """`text` is all that shows, with its spaces evened out."""

    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.attributes, self.texts = html, [], set(), []
        self._rows, self._starts, self._cell = {}, {}, None
        self.feed(html[html.index("<body>") :])
        self.text = _joined(self.texts)
        self.headings = list(self._starts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}
        if tag == "tr":
            self._rows.setdefault(list(self._starts)[-1], []).append([])
        elif tag in ("td", "th", "h1", "h2", "h3"):
            self._cell = len(self.texts)

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self._rows[list(self._starts)[-1]][-1].append(_joined(self.texts[self._cell :]))
        elif tag in ("h1", "h2", "h3"):
            self._starts[_joined(self.texts[self._cell :])] = self._cell

    def handle_data(self, data):
        self.texts.append(data)

    def table(self, heading):
        headers, *rows = self._rows[heading]
        return [dict(zip(headers, row, strict=True)) for row in rows]

    @property
    def page_one(self):
        return Page(self.html.partition('<div class="details">')[0]).text

    @property
    def before_appendix(self):
        return self.text.partition("Appendix, for analysts")[0]


def _joined(texts):
    return " ".join(" ".join(texts).split())


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def sheet_rows(sheet):
    headers, *rows = sheet.values
    return [dict(zip(headers, row, strict=True)) for row in rows]
