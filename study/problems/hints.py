import difflib
from collections.abc import Iterable


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to append to an error, or nothing when no choice is near."""
    nearest = difflib.get_close_matches(word, list(choices), n=1, cutoff=0.7)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""
