"""Finds the sections of an MPS file by their headings."""

import re
from collections import defaultdict
from typing import NamedTuple

from solver.compiled.arrays import Bytes
from solver.compiled.kernel import kernel
from solver.formats.source import Source, not_linear, quoted
from solver.formats.words import NEWLINE, SPACE

STAR = ord("*")
CARD_WIDTH = 72  # punched cards kept a sequence number beyond this column

_TABLES = {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS"}
_SETTINGS = {"NAME", "OBJSENSE", "OBJNAME"}
_SPELLINGS = {"ENDDATA": "ENDATA", "OBJSENS": "OBJSENSE", "LAZYCONS": "ROWS", "DELAYEDROWS": "ROWS"}
_REFUSED = {
    **dict.fromkeys(["QUADOBJ", "QMATRIX", "QSECTION", "QUADS", "HESSIAN"], not_linear("quadratic terms")),
    **dict.fromkeys(["SOS", "SETS"], not_linear("special ordered sets (SOS)")),
    **dict.fromkeys(["USERCUTS", "MODELCUTS"], "cuts are not read; delete them, or move them to ROWS"),
    "QCMATRIX": not_linear("quadratic constraints"),
    "CSECTION": not_linear("cones"),
    "INDICATORS": not_linear("indicator constraints"),
    "GENCONS": not_linear("general constraints"),
    **dict.fromkeys(["PWLOBJ", "PWLNAM", "PWLCON"], not_linear("piecewise-linear terms")),
}
_FIRST_WORD = re.compile(rb"\A\s*\S+")
_NUMERAL = re.compile(r"[-+]?[\d.]+(?:[de][-+]?\d+)?", re.IGNORECASE)
_CONTENT = re.compile(rb"^[^\S\n]*[^\s*$]", re.MULTILINE)


class Span(NamedTuple):
    start: int
    end: int


Sections = dict[str, list[Span]]


def find_sections(source: Source) -> Sections:
    """The text under each heading. That of NAME, OBJSENSE and OBJNAME starts on the heading's own line."""
    sections: Sections = defaultdict(list)
    current, start, at = "", 0, 0
    while (at := _next_candidate(source.data, at) if current in _TABLES else at) < len(source.text):
        if heading := _heading(source, at, current):
            sections[current].append(Span(start, at))
            current, start = heading, source.line_end(at)
            if heading in _SETTINGS:
                start -= len(_FIRST_WORD.sub(b"", source.text[at:start]))
        at = source.line_end(at)
    sections[current].append(Span(start, at))
    _check_outline(source, sections)
    return sections


def _heading(source: Source, at: int, current: str) -> str | None:
    """The section that a line opens, if any. Data need not be indented, and a name may spell a keyword."""
    line = source.line_at(at)
    words = line[:CARD_WIDTH].split(" $")[0].split()
    if not words or words[0][0] in "*$":
        return None
    if current in _TABLES and len(words) == 2 and _NUMERAL.fullmatch(words[1]):
        return None  # a row and its value, without a set name
    keyword = _SPELLINGS.get(words[0].upper(), words[0].upper())
    if keyword in _REFUSED and len(words) <= (4 if keyword == "CSECTION" else 2):
        raise source.error(at, _REFUSED[keyword])
    if current == "ENDATA":
        return None
    if keyword in _SETTINGS and (current not in _TABLES or len(words) <= 2):
        return keyword
    if keyword in {*_TABLES, "ENDATA"} and (len(words) == 1 or (len(words) == 2 and words[1][0].isalpha())):
        return keyword
    if (
        len(line.split()) == 1
        and current in _TABLES
        and source.line_end(at) < len(source.text)
        and line[0] != " "
    ):
        raise source.error(at, f"{quoted(words[0])} is not the name of an MPS section")
    return None


def _first_content(source: Source, spans: list[Span]) -> int | None:
    """Where the first line starts that is neither blank nor a comment."""
    return next((found.start() for span in spans if (found := _CONTENT.search(source.text, *span))), None)


def _check_outline(source: Source, sections: Sections) -> None:
    if (at := _first_content(source, sections[""])) is not None:
        raise source.error(at, "an MPS file starts with NAME or ROWS, and its comments start with '*'")
    below_name = [Span(source.line_end(start), end) for start, end in sections["NAME"]]
    if (at := _first_content(source, below_name)) is not None:
        raise source.error(at, "expected the heading ROWS after the NAME line")
    if not sections["ENDATA"]:
        raise source.error(len(source.text), "ENDATA is missing, so the file may be cut short")
    for required in ("ROWS", "COLUMNS"):
        if not sections[required]:
            raise source.error(None, f"the file has no {required} section")
    if (at := _first_content(source, sections["ENDATA"])) is not None:
        source.warn(at, "the text after ENDATA is ignored")


@kernel
def _next_candidate(data: Bytes, at: int) -> int:
    """From the line at `at` on, the first that may be a heading: not indented, or without a second word."""
    while at < len(data):
        line = at
        while data[at] <= SPACE and data[at] != NEWLINE:
            at += 1
        if data[at] != NEWLINE and data[at] != STAR:
            if at == line:
                return line
            while data[at] > SPACE:
                at += 1
            while data[at] <= SPACE and data[at] != NEWLINE:
                at += 1
            if data[at] == NEWLINE:
                return line
        while data[at] != NEWLINE:
            at += 1
        at += 1
    return at
