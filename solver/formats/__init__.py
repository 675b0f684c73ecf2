"""Problem files, read and written. docs/formats.md describes the formats and their dialects."""

from solver.formats.reading import read
from solver.formats.source import ReadError, ReadLimits

__all__ = ["ReadError", "ReadLimits", "read"]
