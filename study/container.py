"""The memory that a container allows, which the machine's own figures do not show."""

import math
from contextlib import suppress
from pathlib import Path

CGROUP = Path("/sys/fs/cgroup")


def container_bytes() -> float:
    """The limit of cgroups 2 or 1, or infinity."""
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            return int((CGROUP / file).read_text())
    return math.inf
