"""Bytes to text."""

import codecs
import re

from engine.data.words import quoted
from engine.errors import InputError

ENCODINGS = ("utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "cp1257", "iso-8859-2", "mac-roman")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    "a PDF document": rb"%PDF",
    "a compressed archive": rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8",
    "a web page or XML": rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|table|head|meta)",
    "JSON": rb'\s*(?:\[\s*)?\{\s*"',
}
# Letters that Central European words have and Western ones lack, as cp1250 codes them.
_CENTRAL = re.compile(
    rb"[\x8a\x8d\x8e\x9a\x9d\x9e\xfd]|[a-z][\xb3\xb9\xbe\xbf\xec][a-z\xe0-\xff]"
    rb"|(?<![A-Za-z])[\xc8\xe8\xf8][a-z\xe0-\xff]|\xea(?:cie|cy)|[\xe8\xf8]\xed|b\xf8e"
)
_FULL_WIDTH = {ord(letter) + 0xFEE0: letter for letter in "0123456789.-%/"}
_SAMPLE = 200_000


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, with line feeds for line ends, and the encoding that gave it."""
    for name, start in _OTHER_FORMATS.items():
        if re.match(start, content[:1000]):
            raise InputError(f"The file is {name}. Save the table as CSV or as an Excel workbook.")
    named = f" in {encoding}" if encoding else ""
    encoding = encoding or _guess(content)
    try:
        text = content.decode(encoding, errors="replace")
    except (LookupError, ValueError, TypeError) as error:
        raise InputError(
            f"The encoding {quoted(encoding)} is not known. Choose one such as utf-8 or cp1250.",
            "encoding",
            ENCODINGS,
        ) from error
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    sample = text[:4000]
    if "\0" in text or len(re.findall("[\x01-\x08\x0e-\x1f\ufffd]", sample)) > len(sample) / 10:
        raise InputError(
            f"The file is neither a workbook nor text{named}. "
            "Set its encoding, or save the table as CSV.",
            "encoding",
            ENCODINGS,
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii() and re.search("[０-９]", text):
        text = text.translate(_FULL_WIDTH)
    return text, encoding


def _guess(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        if re.search(rb"\d\x94N", head):  # a number of years in Japanese
            return "cp932"
        if re.search(rb"[\xc0-\xff]{5}", content[:_SAMPLE]):
            return "cp1251"
        return "cp1250" if _CENTRAL.search(content[:_SAMPLE]) else "cp1252"
    return "utf-8"
