"""Values written as NAME=VALUE, on the command line and in the names of generated problems."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from study.errors import StudyError

_FLAGS = {"yes": True, "true": True, "no": False, "false": False}


def to_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return f"{value[0]}..{value[1]}"
    return repr(value).removesuffix(".0")


def _from_text(text: str) -> Any:
    """A flag, a range or a number. Other text stays as it is."""
    if ".." in text:
        return tuple(_from_text(end) for end in text.split("..", 1))
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        number = float(text)
        return int(number) if number.is_integer() and abs(number) < 2**53 else number  # 1e6 may be a count
    return _FLAGS.get(text.lower(), text)


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Values by name, from texts like seed=3."""
    values = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise StudyError(f"{setting!r} must have the form NAME=VALUE")
        values[name.strip().replace("-", "_")] = _from_text(text.strip())
    return values
