"""Text that is valid in the LP format, but that its author may have meant otherwise.

Almost any word is a name there, so a slip tends to give another model rather than a syntax error.
"""

import re
import unicodedata
from collections.abc import Container

from solver.formats.source import Source, not_linear, quoted

_PLAIN = re.compile(rb"(?!(?i:nan|inf|infinity)$)[A-Za-z_][\w.]*(?:\([\d,_]*\)|\[[\w,]*\])?")
_FUNCTION = re.compile(r"(?i)(?:abs|sqrt|exp|log|ln|sin|cos|max|min)\([a-z].*|sqrt\(.*|\|.+")
_INDEX = re.compile(r"\[[^\[\]]*\]")
_FOREIGN_COMMENT = re.compile(rb"(?:[#%!*/]|--)[^\s:]*")
_NAME_AFTER_NUMBER = re.compile(r"(?!_\d)\w")
_PRODUCTS_AND_POWERS = "·•⁰¹²³⁴⁵⁶⁷⁸⁹"


class Doubts:
    """Refuses what cannot have been meant, and gives one warning for each other kind of doubt."""

    def __init__(self, source: Source, by_gurobi: bool) -> None:
        self.source, self.by_gurobi = source, by_gurobi
        self.told: set[str] = set()

    def warn(self, at: int, text: bytes, doubt: str) -> None:
        if doubt not in self.told:
            self.told.add(doubt)
            self.source.warn(at, f"{quoted(text.decode(errors='replace'))} {doubt}")

    def check_name(self, word: bytes, at: int, columns: Container[bytes]) -> None:
        """Look at a new column's name, which ends at `at`. A comma may join the names of `columns`."""
        if _PLAIN.fullmatch(word):
            return
        name = word.decode()
        if self.by_gurobi:
            if re.search(r"^[\d.]|[-+*^<>=]", _INDEX.sub("", name)):
                self.warn(
                    at, word, "is taken as one name, since Gurobi wrote this file and separates by spaces"
                )
        elif cause := self._cause(name, at, columns):
            raise self.source.error(at, f"{quoted(name)} is not a column's name; {cause}")
        elif name[0] == "(" or (name[0].isnumeric() and not name[0].isalpha() and not name[0].isascii()):
            self.warn(at, word, "is taken as a column's name; write a coefficient as a plain decimal number")
        elif "/" in re.sub(r"\[.*\]|\(.*\)", "", name):
            self.warn(at, word, "is taken as a column's name, not as a division")
        elif _FUNCTION.fullmatch(name):
            self.warn(at, word, "is taken as a column's name, not as a function")
        elif name.count("(") != name.count(")") or name.count("[") != name.count("]"):
            self.warn(at, word, "is taken as a column's name, although its brackets do not pair up")

    def check_opening(self, text: bytes, at: int) -> None:
        """Look at the start of a row or the objective, which may have been commented out the wrong way."""
        if word := _FOREIGN_COMMENT.match(text, at):
            self.warn(at, word[0], "is taken as part of the model; a comment starts with a backslash")

    def check_number(self, term: re.Match[bytes]) -> None:
        """Look at a number that stands alone or touches its name: in `2e1` and `4e+5f`, e may be a column."""
        number, name = term[2], term[3]
        if not name and self.by_gurobi:
            self.warn(term.start(2), number, "is taken as a constant, not as a column's name")
        elif not name and re.search(rb"[eE]\d", number):
            self.warn(term.start(2), number, "is taken as one number; put a space before a column named so")
        elif name and re.search(rb"[eE][-+]", number):
            self.warn(term.start(2), number, "is taken as one number; put spaces around a column named e")
        elif name and not _NAME_AFTER_NUMBER.match(name.decode()):
            self.warn(term.start(3), name, "is taken as a column's name, apart from the number before it")

    def _cause(self, name: str, at: int, columns: Container[bytes]) -> str | None:
        if name.lower() in ("nan", "inf", "infinity"):
            return "a coefficient must be finite"
        if re.fullmatch(r"\([^)]*|\).*", name):
            return "parentheses are not multiplied out, and a row's name ends with ':'"
        if "," in name and all(part.encode() in columns for part in name.split(",") if part):
            return "give each column a line of its own, without commas"
        if self.source.text.startswith(b"!=", at):
            return not_linear("the relation '!='")
        for symbol in _INDEX.sub("", name):
            if symbol in _PRODUCTS_AND_POWERS or (
                not symbol.isascii() and unicodedata.category(symbol) in ("Sm", "Pd")
            ):
                return f"{symbol!r} is a mathematical symbol, and only linear terms with +, - and * are read"
        return None
