"""What a run tells whoever watches it."""

from study.run.plan import Task


class Observer:
    """Ignores everything. Its methods may be called from any thread."""

    def note(self, text: str) -> None:
        """A line for the user. The same line may come many times."""

    def planned(self, tasks: list[Task], kept_rows: int) -> None:
        """The tasks that remain, and how many rows are stored already."""

    def fetching(self, task: Task) -> None: ...

    def fetched(self) -> None: ...

    def started(self, task: Task) -> None: ...

    def finished(self, task: Task) -> None: ...
