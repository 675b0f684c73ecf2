"""The tables of the thesis's Chapter 4 and §3.3. Its seconds, from 2005, are only in the CSV files."""

from functools import partial

from study.analysis import chapter4, thesis, wording
from study.analysis.speedup import MEASURES, main_measure, main_methods
from study.report.table import (
    Column,
    Record,
    Table,
    by_problem,
    count,
    interval,
    name,
    number,
    outcome,
    prose,
    share,
    tabulate,
    time,
    under,
)
from study.run.store import StoredRun

_SIZE = [count("rows", "Rows"), count("cols", "Columns")]
_DENSITY = number("density_percent", "Density (%)", "{:g}".format)
_WRITING = under("Share of writing", share("write_share", "here"), share("thesis_write_share", "thesis"))


def _marked_speedup(record: Record) -> str:
    return number("speedup", "").cell(record) + (" †" if record["iterations_differ"] else "")


def _per_iteration(record: Record) -> str:
    return number("per_iteration", "").cell(record) if record["iterations_differ"] else ""


def pair_columns(baseline: str, candidate: str) -> list[Column]:
    """For the rows of `speedups` and `compare`."""
    return [
        time("baseline_s", wording.plain(baseline)),
        time("candidate_s", wording.plain(candidate)),
        count("repeats", "Repeats"),
        Column("Speed-up", _marked_speedup),
        interval(),
        name("verdict", "Verdict"),
        Column("Per iteration", _per_iteration),
    ]


PAIR_NOTE = (
    "Each interval covers timing noise on that problem, and needs two repeats. "
    "† marks different iteration counts."
)


def speedup(run: StoredRun) -> Table:
    data = chapter4.speedup(run.rows)
    baseline, candidate = main_methods(run.rows)
    note = f"time({baseline}) / time({candidate}) for {MEASURES[main_measure(run.rows)]}. {PAIR_NOTE}"
    columns = [
        count("m", "m"),
        *pair_columns(baseline, candidate),
        *under("Update alone", number("update_speedup", "speed-up"), interval("update_")),
        number("thesis_speedup", "Thesis"),
        prose("left_out", "Left out"),
    ]
    return by_problem("Speed-up per problem", note, data, columns)


def _solve_columns(run: StoredRun) -> list[Column]:
    columns = []
    for method, prefix in chapter4.prefixes(main_methods(run.rows)).items():
        own = outcome(f"{prefix}_status"), time(f"{prefix}_s"), count(f"{prefix}_iterations", "iterations")
        columns += under(method, *own, count(f"thesis_{prefix}_iterations", "in thesis"))
    if len(main_methods(run.rows)) == 2 and tuple(main_methods(run.rows)) != thesis.PAIR:
        return [*columns, number("speedup", "Speed-up")]
    return [*columns, *under("Speed-up", number("speedup", "here"), number("thesis_speedup", "thesis"))]


def benchmark_solve(run: StoredRun) -> Table:
    data = chapter4.benchmark_solve(run.rows)
    slacks = count("slacks_added", "slacks"), count("thesis_slacks_added", "in thesis")
    columns = [*_SIZE, *under("lprref", time("lprref_s"), *slacks), *_solve_columns(run)]
    note = f"Times are for {MEASURES[main_measure(run.rows)]}."
    return by_problem("Solving the benchmarks", note, data, columns)


def random_solve(run: StoredRun) -> Table:
    data = chapter4.random_solve(run.rows)
    columns = [*_SIZE, _DENSITY, time("generate_s", "Generate"), time("read_s", "Read"), *_solve_columns(run)]
    note = (
        f"Times are for {MEASURES[main_measure(run.rows)]}. The thesis's figures are for its own draws of "
        "the same size and density."
    )
    return by_problem("Solving random problems", note, data, columns)


def inversion_share(run: StoredRun) -> Table:
    columns = [name("method", "Method"), *_SIZE, count("nonzeros", "Non-zeros"), time("update_s", "Update")]
    columns += [
        time("simplex_s", "Simplex"),
        *under("Share", share("share", "here"), share("thesis_share", "thesis")),
    ]
    note = "The part of the simplex that is spent on keeping the basis inverse (§3.3)."
    return by_problem("Share of time in inversion", note, chapter4.inversion_share(run.rows), columns)


def presolve(run: StoredRun) -> Table:
    data = chapter4.presolve(run.rows)
    columns = [time("presolve_s", "Presolve"), time("scaling_s", "Scaling")]
    columns += under("Passes", count("passes", "here"), count("thesis_passes", "thesis"))
    for kind, group in (("rows", "Rows"), ("cols", "Columns")):
        sizes = count(f"{kind}_before", "before"), count(f"{kind}_after", "after")
        columns += under(group, *sizes, count(f"thesis_{kind}_after", "in thesis"))
    note = f"Under {data['method'].iloc[0]}. Sizes leave out the objective row, the thesis's too."
    return by_problem("Presolve", note, data, columns)


def presolve_removed(run: StoredRun) -> Table:
    data = chapter4.presolve(run.rows)
    rules = chapter4.rules_of(data)

    def removed(stem: str, record: Record) -> str:
        rows, cols = (count(f"{stem}__{kind}", "").cell(record) for kind in ("rows", "cols"))
        return rows and f"{rows} / {cols}"

    def listed(record: Record) -> str:
        used = (rule for rule in rules if record[f"{rule}__rows"] or record[f"{rule}__cols"])
        return "; ".join(f"{wording.rule_title(rule)} {removed(rule, record)}" for rule in used) or "nothing"

    columns = [Column("Removed", listed, "prose")]  # the full presolve has too many rules for a column each
    if rules == list(thesis.RULES):
        columns = [
            Column(heading, partial(removed, prefix + rule), group=wording.rule_title(rule))
            for rule in rules
            for heading, prefix in (("here", ""), ("thesis", "thesis_"))
        ]
    data = data.filter(regex="^(set|problem|method)$|__")
    note = f"Rows / columns that each rule removed, under {data['method'].iloc[0]}."
    return by_problem("Presolve by problem and rule", note, data, columns)


def read_write(run: StoredRun) -> Table:
    def parts(keys: list[str], headings: str) -> list[Column]:
        return [
            number(key, heading, wording.milliseconds)
            for key, heading in zip(keys, headings.split(), strict=True)
        ]

    columns = [
        count("nonzeros", "Non-zeros"),
        *under("Read (ms)", *parts([*chapter4.READ_PARTS, "read_s"], "ROWS COLUMNS RHS RANGES BOUNDS all")),
        *under("Write (ms)", *parts([*chapter4.WRITE_PARTS, "write_s"], "equin b c A bounds all")),
        *_WRITING,
    ]
    note = "Reading by MPS section, and writing the thesis's CSC text file by part."
    return by_problem("Reading and writing", note, chapter4.read_write(run.rows), columns)


def generation(run: StoredRun) -> Table:
    columns = [name("problem", "Problem"), name("optimal", "Optimal", lambda flag: "yes" if flag else "no")]
    columns += [
        *_SIZE,
        _DENSITY,
        time("generate_s", "Generate"),
        time("write_s", "Write"),
        time("total_s", "Total"),
    ]
    note = "Generating a problem, and writing it as MPS."
    return tabulate("Generating problems", note, chapter4.generation(run.generation), [*columns, *_WRITING])
