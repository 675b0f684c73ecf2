"""What an MPS file says outside its tables: the name, the sense, and which row is the objective."""

import re

import numpy as np

from solver.formats.mps_meaning import FREE
from solver.formats.mps_sections import CARD_WIDTH, Sections, Span
from solver.formats.source import Source, quoted

_PULP_SENSE = re.compile(rb"^[ \t]*+\*SENSE:[ \t]*+(MAX|MIN)", re.IGNORECASE | re.MULTILINE)
_MAXIMUM = re.compile(rb"\bmaximi[sz]|\(max\)|sense\W{1,4}max", re.IGNORECASE)
_GLPK_HEADER = re.compile(rb"\* Problem:.*\n\* Class:.*\n(?:\*.*\n){3}\* Format: +(?:Free|Fixed) MPS")
_VALUE = re.compile(rb"^[^\S\n]*([^\s*$].*)", re.MULTILINE)


def problem_name(source: Source, sections: Sections) -> str:
    for start, _ in sections["NAME"]:
        return _text_from(source, start)
    return ""


def is_maximization(source: Source, sections: Sections) -> bool:
    if setting := _setting(source, sections["OBJSENSE"], "OBJSENSE"):
        at, word = setting
        if not (sense := re.fullmatch(r"(MAX|MIN)(IMI[SZ]E|IMUM)?", word.upper())):
            raise source.error(at, f"OBJSENSE is MAX or MIN, not {quoted(word)}")
        return sense[1] == "MAX"
    preamble = sections["ROWS"][0].start
    if comment := _PULP_SENSE.search(source.text, 0, preamble):
        if comment[1].upper() == b"MAX":
            source.warn(
                comment.start(),
                "the objective is maximised, as PuLP's comment says; other solvers ignore it and minimise",
            )
            return True
    elif mention := _MAXIMUM.search(source.text, 0, preamble):
        source.warn(
            mention.start(),
            "this line speaks of maximising, but without OBJSENSE the objective is minimised; add the line "
            "'OBJSENSE MAX' after NAME, unless the costs were negated when the file was written",
        )
    return False


def objective_row(source: Source, sections: Sections, types: np.ndarray, names: list[str]) -> int:
    """The row that OBJNAME names, or −1."""
    if not (setting := _setting(source, sections["OBJNAME"], "OBJNAME")):
        return -1
    at, name = setting
    if name not in names or types[names.index(name)] != FREE:
        raise source.error(at, f"OBJNAME names {quoted(name)}, which is not an N row")
    return names.index(name)


def written_by_glpk(source: Source) -> bool:
    return bool(_GLPK_HEADER.match(source.text))


def _setting(source: Source, spans: list[Span], heading: str) -> tuple[int, str] | None:
    """The place and text of a section's single value, on the heading's line or below it."""
    values = [
        (start + found.start(1), re.split(r"\s\$", _text_from(source, start + found.start(1)))[0].strip())
        for start, end in spans
        for found in _VALUE.finditer(source.text[start:end])
    ]
    values = [(at, text) for at, text in values if text]
    if spans and not values:
        raise source.error(spans[0].start, f"{heading} has no value")
    if len(values) > 1:
        raise source.error(values[1][0], f"{heading} takes one value, and this is a second")
    return values[0] if values else None


def _text_from(source: Source, at: int) -> str:
    """The rest of a line, without the sequence number of a punched card."""
    line = source.line_at(at)
    skipped = len(source.text[source.text.rfind(b"\n", 0, at) + 1 : at].decode())
    if line[CARD_WIDTH - 1 : CARD_WIDTH] == " " and line[CARD_WIDTH:].strip()[-1:].isdigit():
        line = line[:CARD_WIDTH]
    return line[skipped:].strip()
