"""The one place where a user's file is opened, unpacked and decoded."""

import codecs
import gzip
import io
import os
import re
import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fermiloom.models.limits import MAX_FILE_BYTES, MAX_PACKING

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# For bytes that are not UTF-8. Code pages share ASCII, so a wrong guess alters no digit.
_LEGACY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}
_PLAIN_FORMS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u0085\u2028\u2029", "\n")
    | dict.fromkeys("\u201c\u201d", '"')
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_MARSHAL = re.compile(rb"[()\xa8\xa9]\x02.{1,8}(Fermion|Qubit|Boson|Quad)Operator", re.DOTALL)
_MAX_GZIP_RATIO = 1032


@dataclass(frozen=True)
class Document:
    """The unpacked bytes of a file."""

    path: Path
    data: bytes = field(repr=False)

    @cached_property
    def text(self) -> str:
        """The content, with line feeds, ASCII minus signs and ordinary spaces."""
        if _MARSHAL.match(self.data):
            raise self.error(
                "this is OpenFermion's binary form (marshal), which is unsafe to load; "
                "save it with save_operator(..., plain_text=True)"
            )
        if self.data.startswith(b"PK\x03\x04"):
            raise self.error(
                "this is not a text file but a zip archive or a workbook; unpack it, or save as CSV"
            )
        encoding = _encoding(self.data)
        try:
            text = self.data.decode(
                encoding, "surrogateescape" if encoding == "utf-8" else "strict"
            )
        except UnicodeDecodeError as error:
            raise self.error(f"damaged {encoding.upper()} text; save it again") from error
        if not text.isascii():
            text = text.translate(_LEGACY_BYTES).translate(_PLAIN_FORMS)
        text = re.sub(r"\r\r?\n?", "\n", text).rstrip("\x1a")
        if _CONTROL_CHARACTER.search(text):
            raise self.error("this is not a text file; save it as plain text")
        if not text.strip():
            raise self.error("the file is empty")
        return text

    @property
    def code_page_guessed(self) -> bool:
        """Whether some bytes were not Unicode, and were taken for Windows-1252."""
        try:
            self.data.decode(_encoding(self.data))
        except UnicodeDecodeError:
            return True
        return False

    def error(self, cause: str, *, line: int | None = None) -> ValueError:
        """An error that names this file, and the line (from 1) if there is one."""
        return ValueError(f"{self.path}{f', line {line}' if line else ''}: {cause}")


def open_document(path: str | os.PathLike[str]) -> Document:
    """Read a file, unpacking gzip, within the size limit."""
    try:
        if os.path.getsize(path) > MAX_FILE_BYTES:
            raise _too_large(path)
        with open(path, "rb") as stream:
            data = _read_within_limit(stream, path)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}; check the path") from error
    return Document(Path(path), _unpack(data, path) if data.startswith(b"\x1f\x8b") else data)


def _unpack(data: bytes, path: object) -> bytes:
    # The trailer states the unpacked size, which saves unpacking a file only to refuse it.
    if MAX_FILE_BYTES < int.from_bytes(data[-4:], "little") <= _MAX_GZIP_RATIO * len(data):
        raise _too_large(f"{path} is cut off, or its content")
    packed = io.BytesIO(data)
    try:
        return _read_within_limit(gzip.GzipFile(fileobj=packed), path, packed)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{path}: the gzip data is cut off or damaged; copy it again") from error


def _read_within_limit(
    stream: io.BufferedIOBase, path: object, packed: io.BytesIO | None = None
) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**20):
        content.write(chunk)
        if content.tell() > MAX_FILE_BYTES:
            raise _too_large(path)
        if packed and content.tell() > max(2**26, MAX_PACKING * packed.tell()):
            raise ValueError(
                f"{path} unpacks past the limit of {MAX_PACKING} times its size; "
                "if it is sound, unpack it first"
            )
    return content.getvalue()


def _too_large(subject: object) -> ValueError:
    return ValueError(f"{subject} is past the limit of {MAX_FILE_BYTES:,} bytes for one file")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero byte beside each ASCII character.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
