"""Numbers and names as text."""

import math
from collections.abc import Callable

from study.analysis.statistics import Estimate

UPDATE_ALONE = (
    "An update's time leaves out re-inversion and solving with the basis, where sparse updates pay."
)
POWERS = "Caches bend the line, so powers fitted on different ranges of m do not compare."


def plain(text: str) -> str:
    """One printable line: a control character, such as a terminal's escape, is spelt out."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def steady(value: float) -> float:
    """Without the last bits, in which machines' exp and log differ: at a tie they would change a digit."""
    return float(f"{value:.11e}")


def significant(value: float) -> str:
    """Three significant digits, but all of a whole number."""
    if value == 0 or not math.isfinite(value):
        return f"{value:.0f}"
    value = steady(value)
    rounded = float(f"{value:.2e}")
    return f"{value:,.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def ratio(value: float) -> str:
    return (
        f"{steady(value):.3f}"
        if 0.1 <= value < 10
        else significant(value)
        if 1e-4 < value < 1e6
        else scientific(value)
    )


def scientific(value: float) -> str:
    return f"{steady(value):.1e}" if value else "0"


def milliseconds(seconds: float) -> str:
    return significant(1000 * seconds)


def decimals(value: float) -> str:
    return f"{round(steady(value), 2) + 0:.2f}".replace("-", "−")


def percent(share: float) -> str:
    return f"{steady(100 * share):.0f} %"


def with_interval(estimate: Estimate, show: Callable[[float], str] = ratio) -> str:
    if math.isnan(estimate.low):
        return f"{show(estimate.value)} (no interval)"
    return f"{show(estimate.value)} ({show(estimate.low)} to {show(estimate.high)})"


def rule_title(rule: str) -> str:
    return rule.replace("_cols", " columns").replace("_", " ")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
