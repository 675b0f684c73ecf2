"""The table of rules, and the order in which they run.

Most rules watch the rows or the columns, and look only at those that have changed. They run in passes
until one removes nothing. The others sweep the whole matrix, so they run only for as long as that pays.
"""

from collections.abc import Callable, Collection

import numpy as np

from solver.compiled.clock import Deadline, checkpoint
from solver.model import Model
from solver.presolve.lines import Lines
from solver.presolve.postsolve import Presolved
from solver.presolve.rules.dominated_cols import dominated_cols
from solver.presolve.rules.doubleton_equations import doubleton_equations
from solver.presolve.rules.dual_fixing import dual_fixing
from solver.presolve.rules.duplicate_cols import duplicate_cols
from solver.presolve.rules.duplicate_rows import duplicate_rows
from solver.presolve.rules.empty_cols import empty_cols
from solver.presolve.rules.empty_rows import empty_rows
from solver.presolve.rules.fixed_cols import fixed_cols
from solver.presolve.rules.forcing_rows import forcing_rows
from solver.presolve.rules.free_cols import free_cols
from solver.presolve.rules.free_singletons import free_singletons
from solver.presolve.rules.implied_bounds import implied_bounds
from solver.presolve.rules.redundant_cols import redundant_cols
from solver.presolve.rules.singleton_bounds import singleton_bounds
from solver.presolve.rules.singleton_cols import singleton_cols
from solver.presolve.rules.singleton_rows import singleton_rows
from solver.presolve.rules.slack_cols import slack_cols
from solver.presolve.workspace import Workspace
from solver.result import PresolveCounts

Rule = Callable[[Workspace], None]

# Each rule and what it watches, in the order of a pass.
_WATCHING: dict[Rule, str] = {
    empty_rows: "rows",
    empty_cols: "cols",
    singleton_rows: "rows",
    singleton_cols: "rows",
    singleton_bounds: "rows",
    fixed_cols: "cols",
    implied_bounds: "rows",
    redundant_cols: "rows",
    forcing_rows: "rows",
    dual_fixing: "cols",
    free_singletons: "rows",
    doubleton_equations: "rows",
}
_SWEEPING: tuple[Rule, ...] = (dominated_cols, free_cols, duplicate_rows, duplicate_cols, slack_cols)

RULES = tuple(rule.__name__ for rule in (*_WATCHING, *_SWEEPING))
_SUPERSEDED = ("singleton_rows", "singleton_cols", "redundant_cols")  # by stronger rules of the full level
LEVELS = {
    "off": (),
    "thesis": (
        "empty_rows",
        "empty_cols",
        "singleton_rows",
        "singleton_cols",
        "implied_bounds",
        "redundant_cols",
    ),
    "full": tuple(name for name in RULES if name not in _SUPERSEDED),
}

WORTH_ANOTHER_ROUND = 0.02  # the share of the remaining lines that a round of sweeps must remove
MOST_ROUNDS = 10


def presolve(model: Model, rules: Collection[str], deadline: Deadline) -> Presolved:
    """Reduce a model, whose bounds must not be crossed, with any of the RULES."""
    if unknown := set(rules).difference(RULES):
        raise ValueError(f"unknown presolve rule {min(unknown)!r}: choose from {', '.join(RULES)}")
    run = _Run(model, rules, deadline)
    run.settle()
    run.sweep()
    presolved = Presolved(run.work)
    presolved.counts = PresolveCounts(
        passes=run.passes,
        rows_before=model.rows,
        cols_before=model.cols,
        nonzeros_before=int(np.count_nonzero(model.value)),
        rows_after=presolved.model.rows,
        cols_after=presolved.model.cols,
        nonzeros_after=len(presolved.model.value),
        rows_removed=run.rows_removed,
        cols_removed=run.cols_removed,
    )
    return presolved


class _Run:
    def __init__(self, model: Model, names: Collection[str], deadline: Deadline) -> None:
        watching = {rule: side for rule, side in _WATCHING.items() if rule.__name__ in names}
        sides = list(watching.values())
        self.work = Workspace(model, deadline, sides.count("rows"), sides.count("cols"))
        self.watchers: list[tuple[Rule, Lines, int]] = [
            (rule, getattr(self.work, side), sides[:k].count(side))
            for k, (rule, side) in enumerate(watching.items())
        ]
        self.sweepers = [rule for rule in _SWEEPING if rule.__name__ in names]
        self.rows, self.cols, self.passes = model.rows, model.cols, 0
        self.rows_removed = {name: 0 for name in RULES if name in names}
        self.cols_removed = self.rows_removed.copy()

    def settle(self) -> None:
        """Run the watching rules until a pass removes nothing."""
        removed = bool(self.watchers)
        while removed and not self.work.infeasible:
            checkpoint(self.work.deadline)
            self.passes += 1
            removed = False
            for rule, lines, watcher in self.watchers:
                if lines.head[watcher] != lines.tail[watcher]:
                    lines.watcher = watcher
                    removed |= self.apply(rule)

    def sweep(self) -> None:
        for _ in range(MOST_ROUNDS):
            before = self.rows + self.cols
            for rule in self.sweepers:
                if self.apply(rule):
                    self.settle()
            if self.rows + self.cols >= (1 - WORTH_ANOTHER_ROUND) * before:
                return

    def apply(self, rule: Rule) -> bool:
        """Run one rule, and say whether it removed anything."""
        if self.work.infeasible:
            return False
        rule(self.work)
        rows, cols = self.work.rows.remaining, self.work.cols.remaining
        if rows == self.rows and cols == self.cols:
            return False
        self.rows_removed[rule.__name__] += self.rows - rows
        self.cols_removed[rule.__name__] += self.cols - cols
        self.rows, self.cols = rows, cols
        return True
