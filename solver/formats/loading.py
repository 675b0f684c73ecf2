"""From a file as it was saved, compressed or in any common encoding, to plain UTF-8 text."""

import bz2
import codecs
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from solver.formats.source import ReadError, ReadLimits, Source

_CHUNK = 2**20
_MOST_LAYERS = 3  # a browser may compress a compressed file again
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_MARKS = {  # UTF-32 comes first because its little-endian mark starts like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Text pasted from a web page or a word processor brings these along.
_ODD_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")  # the last is also the byte-order mark
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_OTHER_FILES = [  # offset, signature, what it is
    (0, b"PK\x03\x04", "a zip archive or a spreadsheet; extract or export the model first"),
    (257, b"ustar\0", "a tar archive; extract the model first"),
    (257, b"ustar  \0", "a tar archive; extract the model first"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with Zstandard; expand it first"),
    (0, b"\x1f\x9d", "compressed with Unix compress; expand it first"),
    (0, b"%PDF-", "a PDF document, not a model"),
]


def load(path: str, limits: ReadLimits) -> Source:
    if "\0" in path:
        raise ReadError(f"{path!r}: cannot read the file: its name holds a zero byte")
    try:
        with ExitStack() as streams:
            stream = streams.enter_context(Path(path).open("rb"))
            for _ in range(_MOST_LAYERS):
                head = stream.peek(8)
                for signature, decompressor in _DECOMPRESSORS.items():
                    if head.startswith(signature):
                        stream = streams.enter_context(decompressor(stream))
            content = _read_within(limits, stream, path)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise ReadError(f"{path}: cannot read the file: {error.strerror}") from None
        raise ReadError(f"{path}: the compressed file is damaged or cut short ({error})") from None
    text, guessed = _as_utf8(content, path)
    return Source(path, _tidy(text), limits, guessed)


def _read_within(limits: ReadLimits, stream: Any, path: str) -> bytearray:
    content = bytearray(stream.read(_CHUNK))
    for offset, signature, description in _OTHER_FILES:
        if content.startswith(signature, offset):
            raise ReadError(f"{path}: the file is {description}")
    # The CSC text file keeps a whole matrix on one line.
    any_length = b"PROGRAMNAME" in content[:128].translate(None, b"\0 \t").upper()
    line_start, max_line = 0, int(min(limits.max_line, sys.maxsize))  # a limit may be 1e6, or infinite
    while True:
        if len(content) > limits.max_bytes:
            raise ReadError(
                f"{path}: the content is larger than the limit of {int(limits.max_bytes):,} bytes; "
                "if the model really is that large, raise the limit max_bytes"
            )
        while not any_length and (stop := line_start + max_line + 1) <= len(content):
            last_break = max(content.rfind(end, line_start, stop) for end in (b"\n", b"\r"))
            if last_break < 0:
                line = max(content.count(end, 0, line_start) for end in (b"\n", b"\r")) + 1
                raise ReadError(
                    f"{path}, line {line}: the line is longer than the limit of {max_line:,} bytes; "
                    "if this really is a model, raise the limit max_line",
                    line,
                )
            line_start = last_break + 1
        if not (chunk := stream.read(_CHUNK)):
            return content
        content += chunk


def _as_utf8(content: bytearray, path: str) -> tuple[bytearray, bool]:
    """The text, and whether some bytes had to be taken as Windows-1252."""
    if encoding := _wide_encoding(content):
        try:
            content = bytearray(content.decode(encoding), "utf-8")
        except UnicodeDecodeError:
            raise ReadError(f"{path}: the {encoding.upper()} text is damaged or cut short") from None
    if b"\0" in content:
        raise ReadError(f"{path}: the file holds zero bytes, so it is binary or damaged, not a model in text")
    if content.isascii():
        return content, False
    text, guesses = _NOT_UTF8.subn(_as_windows_1252, content.decode(errors="surrogateescape"))
    return bytearray(_ODD_SPACES.sub(" ", _INVISIBLE.sub("", text)), "utf-8"), guesses > 0


def _as_windows_1252(escaped: re.Match[str]) -> str:
    """Five bytes are undefined there. They stay distinct, so that names do."""
    byte = escaped[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1")


def _wide_encoding(content: bytearray) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    zeros = [byte == 0 for byte in content[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def _tidy(text: bytearray) -> bytearray:
    """End every line with one line feed, and drop the Ctrl-Z that ends a DOS file."""
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\x1a" in text[-256:]:
        text = text.rstrip(b"\x1a\n ")
    if not text.endswith(b"\n"):
        text += b"\n"
    return text
