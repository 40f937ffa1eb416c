"""Bytes from disk, and text from bytes, however an editor or spreadsheet saved them."""

import codecs
import re
import unicodedata
from pathlib import Path

from sisctl.reading.limits import MAX_FILE_BYTES
from sisctl.reading.problems import Origin, Place, Problem, UnreadableError, refusal

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"
"""Starts an .xls file, and an xlsx workbook with a password."""

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
_NON_LATIN_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_NON_LATIN_WORD = re.compile(rb"[\xc0-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}|[\xa1-\xfe]{6}")
_SAMPLE_BYTES = 4096
_WORD_BEYOND_ASCII = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
_PASTED = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\u2028\u2029", " ")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff", "")
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise UnreadableError(f"cannot be read: {reason.lower()}") from error
    if len(data) > MAX_FILE_BYTES:
        raise UnreadableError(f"is too large; a file may have at most {MAX_FILE_BYTES >> 20} MiB")
    return data


def decode(data: bytes, file: str, warnings: list[Problem], encoding: str = "") -> str:
    """Return tidy text with "\\n" line ends. A code page that had to be guessed gets a warning."""
    encoding = _marked_encoding(data) or encoding
    is_guessed = not encoding and not _is_meant_as_utf8(data)
    encoding = _likely_code_page(data) if is_guessed else encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the byte 0x{data[error.start]:02X} is not {encoding} text"
        raise refusal(Place(file, line), f"{cause}; retype it, or save as UTF-8") from error
    # Old Windows tools end a file with Ctrl-Z.
    text = re.sub(r"\r\r\n|\r\n?", "\n", text).rstrip("\x1a\x00")
    if control := _CONTROL.search(text):
        raise refusal(
            _place_of(control, file),
            f"holds the control character U+{ord(control[0]):04X}; save it as plain UTF-8 text",
        )
    if is_guessed and (word := _WORD_BEYOND_ASCII.search(text)):
        cause = f"not UTF-8, so read as {encoding}; if {word[0]!r} looks wrong, save it as UTF-8"
        warnings.append(Problem(Origin(_place_of(word, file)), cause))
    return tidy(text)


def tidy(text: str) -> str:
    """Make text that looks the same compare the same, whatever it was pasted from."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_PASTED))


def _place_of(match: re.Match[str], file: str) -> Place:
    return Place(file, match.string.count("\n", 0, match.start()) + 1)


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    start = data[:_SAMPLE_BYTES]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _is_meant_as_utf8(data: bytes) -> bool:
    """Also with a stray byte: reading that as a code page would garble all the sound text."""
    text = data.decode(errors="replace")
    unsound = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - unsound
    return sound >= 2 * unsound


def _likely_code_page(data: bytes) -> str:
    """Western, unless whole words lie beyond ASCII: a few accents are too little to go by."""
    if not _NON_LATIN_WORD.search(data):
        return _WESTERN
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[\x00-\x2f:;]+", data) if not word.isascii()]
    sample = b" ".join(list(dict.fromkeys(words))[:200])
    best = from_bytes(sample, cp_isolation=_NON_LATIN_CODE_PAGES).best()
    return best.encoding if best else _WESTERN
