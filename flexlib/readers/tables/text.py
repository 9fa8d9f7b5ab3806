"""From a file to its bytes, and from bytes to text in whatever encoding they were saved."""

import codecs
import json
import locale
import re
from pathlib import Path

from flexlib.errors import InputError
from flexlib.readers.tables import limits

# Byte-order marks, a space of no width, marks of direction and DOS's end of file.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def read_bytes(path: Path) -> bytes:
    """A file's contents, if it is within the size limit."""
    if path.is_dir():
        raise InputError("this is a folder; name a file in it.")
    try:
        with path.open("rb") as file:
            limits.check_file_size(path.stat().st_size, limits.MAX_FILE_BYTES)
            data = file.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"there is no such file (looked for {path}).") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.") from None
    limits.check_file_size(len(data), limits.MAX_FILE_BYTES)  # a pipe has no size beforehand
    return data


def decode(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text of a file, and a note if its encoding had to be assumed."""
    encoding = json.detect_encoding(data)  # UTF-8, -16 or -32, by a mark or the first zero bytes
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise InputError("the file is damaged or is not text. Save it as UTF-8.") from None
        page = _code_page()
        text = data.removeprefix(codecs.BOM_UTF8).decode(f"cp{page}", errors="replace")
        notes = (
            f"The file is not UTF-8 and was read as Windows-{page}. "
            "If a name looks wrong, save the file as UTF-8.",
        )
    if "\0" in text:
        raise InputError("the file is not text. Save it as CSV or xlsx.")
    return visible(text), notes


def visible(text: str) -> str:
    """Text without the characters that editors do not show."""
    return text.translate(_INVISIBLE)


def _code_page() -> str:
    """This machine's Windows code page, in which Excel would save here, or else the Western one."""
    match = re.fullmatch(r"cp(874|9\d\d|125\d)", locale.getencoding())
    return match[1] if match else "1252"
