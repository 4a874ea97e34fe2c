"""Find the encoding of text."""

import codecs
import re

import charset_normalizer

from app.errors import quoted, refuse
from app.intake.notes import Notes
from app.intake.sheets.files import File

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Read as cp1252, other code pages give runs of accents, symbols inside words, or case that jumps.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{4}|[^\W\d_][£¤¥¦§¨©«¬®¯±²³µ¶¸¹»¼½¾×÷†‡ˆ‰‹›˜ƒ‚„…•¢][^\W\d_]|[£¥³¹¼¾][a-z]{2}|[a-z][À-Þ][a-z]"  # noqa: RUF001
    r"|[a-z]{2}[–—Ÿ][a-z]|[ìÿ][a-z]{2}"
)


def decoded(file: File, stated: str | None, notes: Notes) -> str:
    content = file.content
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(content)
    if stated:
        _check_encoding(stated)
    # UTF-8 proves itself, so one setting can serve an upload whose files differ.
    tried = [encoding] if encoding else ["utf-8", *([stated] if stated else [])]
    for name in tried:
        try:
            return _as_text(file, content.decode(name))
        except (UnicodeError, LookupError) as error:
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if encoding or stated:
        raise file.refusal(f"The text is not valid {tried[-1]}. Check settings.encoding.", row)
    encoding = _code_page(file, row, notes)
    notes.warn(
        "guessed_encoding",
        f"The file {quoted(file.filename)} is not Unicode and was read as {encoding}. If"
        " accented letters look wrong, set settings.encoding.",
    )
    return _as_text(file, content.decode(encoding))


def _check_encoding(name: str) -> None:
    try:
        if b"a,1\n".decode(name) == "a,1\n" and "escape" not in codecs.lookup(name).name:
            return
    except (LookupError, ValueError):
        pass
    if not name.lower().startswith(("utf-16", "utf16", "utf-32", "utf32")):
        detail = f"{quoted(name)} is not an encoding of text; try one such as 'cp1252'."
        raise refuse(422, detail, "/settings/encoding", code="invalid_setting")


def _as_text(file: File, text: str) -> str:
    if (at := text.find("\0")) >= 0:
        detail = "This is not a text table: it has a NUL character. Save it as CSV or .xlsx."
        raise file.refusal(detail, text.count("\n", 0, at) + 1)
    return text.replace("\ufeff", "").rstrip("\x1a")


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 5 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(file: File, row: int, notes: Notes) -> str:
    content = file.content
    words = b" ".join(
        re.findall(rb"[A-Za-z ]{0,20}[\x80-\xff][A-Za-z \x80-\xff]*", content[: 2**22])
    )
    in_utf8 = words.decode(errors="replace")
    if sum(letter > "\x7f" for letter in in_utf8) > 2 * in_utf8.count("\ufffd"):
        raise file.refusal("The file mixes UTF-8 with another encoding. Save it as UTF-8.", row)
    guesses = charset_normalizer.from_bytes(words[:100_000], cp_isolation=_CODE_PAGES)
    guess = guesses.best()
    western = words.decode("cp1252", "replace")
    candidates = ["cp1252"] if not _NOT_WESTERN.search(western) else []
    if guess and guess.coherence > 0.5 and guess.encoding != "cp1252":
        candidates.append(guess.encoding)
    for name in candidates:
        if "\ufffd" not in content.decode(name, "replace"):
            return name
    readings: dict[str, str] = {}
    for name in [*(each.encoding for each in guesses), "cp1252", "cp1250", "cp850", "mac_roman"]:
        if "\ufffd" not in content.decode(name, "replace"):
            readings.setdefault(quoted(words[:40].decode(name, "ignore").strip()), name)
    text = "The file is not Unicode, so its letters can be read in several ways. Which looks right?"
    offers = [(f"{sample} ({name})", {"encoding": name}) for sample, name in readings.items()]
    notes.ask(file.fault("encoding", text, row), offers[:8], [row])
    raise notes.refusal()
