"""The failures that a command reports in one message, without a traceback."""


class StudyError(Exception):
    """Bad usage or input. The message names the cause."""

    exit_code = 2


class MissingProblem(StudyError):
    """A problem that cannot be had: in no cache or mirror, and not to be downloaded."""

    exit_code = 1


class Unreachable(MissingProblem):
    """A cause that many problems share, such as a network that is down. Say it once."""


class TooLarge(StudyError, MemoryError):
    """A generator request that would not fit in memory."""
