"""The tables that sum a run up. Without data, each function raises NoData with the reason."""

from study.analysis import chapter4, methods, solves, verdicts, wording
from study.analysis.peers import LONG_SOLVE_S, against_peers
from study.analysis.solves import PROBLEM, NoData, require
from study.analysis.speedup import MEASURES, main_methods, speedup_summary
from study.report.table import (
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

SHIFTED = "Shifted geometric means (10 ms) of the whole solve, with each failure charged at the time limit."
SUMMARY_COLUMNS = [
    name("measure", "Time of", MEASURES.__getitem__),
    *under("Problems", count("problems", "used"), count("left_out", "left out")),
    number("speedup", "Speed-up"),
    *under("95 % interval", interval("", "problems"), interval("noise_", "noise")),
    name("verdict", "Verdict"),
]


def claims(run: StoredRun) -> Table:
    columns = [prose("claim", "Claim"), name("verdict", "Verdict"), prose("thesis", "The thesis")]
    columns += [prose("ours", "This run"), prose("rule", "Rule")]
    note = "Brackets hold 95 % intervals."
    return tabulate("The thesis's claims", note, verdicts.claims(run.rows), columns)


def speedups(run: StoredRun) -> Table:
    pair = main_methods(run.rows)
    if len(pair) < 2:
        raise NoData("a speed-up needs two methods")
    data = speedup_summary(run.rows, *pair)
    require(data[data["problems"] > 0], "no problem has verified answers from both methods")
    note = (
        f"The geometric mean of time({pair[0]}) / time({pair[1]}). One interval covers the choice of "
        "problems, the other timing noise on these problems. A verdict needs those that the run gives "
        "on the same side of 1."
    )
    columns = [
        name("experiment", "Experiment"),
        *SUMMARY_COLUMNS,
        number("arithmetic_mean", "Arithmetic mean"),
    ]
    columns += [number("per_iteration", "Per iteration")] if data["iterations_differ"].any() else []
    return tabulate(f"Speed-up of {pair[1]} over {pair[0]}", note, data, columns)


def peers(run: StoredRun) -> Table:
    data = against_peers(run.rows)
    note = (
        f"{SHIFTED} A ratio below 1 means that ours is faster; its interval covers the choice of problems. "
        f"The worst case is among the problems that the peer solves, and on which either takes over "
        f"{LONG_SOLVE_S} s."
    )
    columns = [
        name("peer", "Peer"),
        count("problems", "Problems"),
        *under("Verified", count("verified", "ours"), count("peer_verified", "peer")),
        *under("Mean", time("shifted_mean_s", "ours"), time("peer_shifted_mean_s", "peer")),
        *under("Ours / peer", number("ratio", "ratio"), interval(), name("verdict", "ours is")),
        *under(
            "Both verified",
            count("both_verified", "problems"),
            number("both_ratio", "ratio"),
            count("peer_faster", "peer wins"),
        ),
        *under("Worst case", name("worst_problem", "problem"), number("worst_ratio", "ratio")),
    ]
    return tabulate(f"{data['method'].iloc[0]} against other solvers", note, data, columns)


def all_methods(run: StoredRun) -> Table:
    note = (
        f"{SHIFTED} Means over different problems do not compare, so the relative time is taken, on shared "
        "problems, against the fastest method among those that attempted the most. Its interval covers the "
        "choice of problems."
    )
    columns = [name("experiment", "Experiment"), name("method", "Method"), count("attempted", "Attempted")]
    columns += [count("verified", "Verified"), time("shifted_mean_s", "Mean"), number("relative", "Relative")]
    return tabulate("Methods", note, methods.method_summary(run.rows), [*columns, interval()])


def updates(run: StoredRun) -> Table:
    data = methods.update_summary(run.rows)
    note = (
        f"Geometric means of each method's time over that of {data['reference'].iloc[0]}, on the problems "
        "that both solved, and the power of m by which one update's cost grows, fitted on m ≥ "
        f"{methods.SMALLEST_FITTED}. Intervals cover the choice of problems. {wording.UPDATE_ALONE} "
        f"{wording.POWERS}"
    )
    columns = [
        name("method", "Method"),
        count("problems", "Problems"),
        *under("Whole simplex", number("simplex", "ratio"), interval("simplex_")),
        *under("Update alone", number("update", "ratio"), interval("update_")),
        *under(
            "Cost per pivot",
            number("exponent", "power", wording.decimals),
            interval("exponent_", show=wording.decimals),
            interval("m_", "fitted on m", "{:,.0f}".format),
        ),
    ]
    return tabulate("Basis updates", note, data, columns)


def phases(run: StoredRun) -> Table:
    note = (
        "Each phase's share of the solve, averaged over the verified problems. "
        "Other is set-up, postsolve and the final check."
    )
    columns = [name("experiment", "Experiment"), name("method", "Method"), count("problems", "Problems")]
    columns += [share(phase, phase) for phase in methods.PHASES]
    return tabulate("Where the time goes", note, methods.phase_shares(run.rows), columns)


def presolve_rules(run: StoredRun) -> Table:
    data = chapter4.presolve_rules(run.rows)
    first = data.iloc[0]
    problems = wording.counted(first["problems"], "problem")
    note = f"Rows and columns removed by each rule under {first['method']}, on {problems}."
    if "shared_problems" in data:
        note += f" The thesis presolved {first['shared_problems']} of them: these are the shared ones."
    columns = [name("rule", "Rule", wording.rule_title)]
    for prefix, group in (("", "All problems"), ("shared_", "Shared, here"), ("thesis_", "Shared, thesis")):
        columns += under(group, count(f"{prefix}rows", "rows"), count(f"{prefix}cols", "columns"))
    return tabulate("Presolve by rule", note, data, columns)


def drift(run: StoredRun) -> Table:
    data = methods.drift(run.rows)
    note = (
        "The median residual of the basis inverse, by the pivots since the last inversion (rounded up to a "
        "power of two), from an extra solve that is not timed."
    )
    shown = data.pivot(index="pivots", columns="method", values="median")
    columns = [number(f"_{method}", wording.plain(method), wording.scientific) for method in shown.columns]
    return tabulate(
        "Drift", note, data, [count("pivots", "Pivots"), *columns], shown.add_prefix("_").reset_index()
    )


def solve_times(run: StoredRun) -> Table:
    data = methods.solve_times(run.rows)
    answers = zip(data["total_s"], data["verified"], data["outcome"], strict=True)
    cells = [wording.milliseconds(seconds) if ok else why.replace("_", " ") for seconds, ok, why in answers]
    order = data[PROBLEM].drop_duplicates()
    wide = data.assign(cell=cells).pivot(index=PROBLEM, columns="method", values="cell").add_prefix("_")
    shown = order.join(wide, on=PROBLEM).assign(problem=solves.labels(order))
    columns = [number(f"_{method}", wording.plain(method), str) for method in data["method"].unique()]
    note = "Milliseconds for the whole solve, or why there is no verified answer."
    return tabulate("Every solve", note, data, [name("problem", "Problem"), *columns], shown)


def failures(run: StoredRun) -> Table:
    data = require(solves.failures(run), "nothing failed")
    columns = [prose("methods", "Methods"), outcome("outcome", "Outcome"), prose("reason", "Reason")]
    note = "Every solve without a verified answer. None of them counts in a speed-up."
    return by_problem("Failures and skips", note, data, columns)
