"""What a run found, in plain sentences. Each is computed, and says no more than its interval allows."""

import math
from typing import Any

import pandas as pd

from study.analysis import thesis
from study.analysis.memo import remembering
from study.analysis.methods import method_summary
from study.analysis.peers import against_peers
from study.analysis.solves import PROBLEM, NoData, in_study_order, solves
from study.analysis.speedup import MEASURES, main_methods, speedup_summary
from study.analysis.statistics import Estimate, geometric_mean
from study.analysis.verdicts import against_rank_one, control, growth
from study.analysis.wording import counted, decimals, percent, plain, ratio, with_interval
from study.run.store import StoredRun

_CHARGED = ", with failures charged at the time limit"


@remembering()
def headline(run: StoredRun) -> list[str]:
    """The main findings and whatever limits them, as lines of plain text."""
    rows = in_study_order(run).rows
    leads = [paragraph[0] for paragraph in (explanation(rows), ranking(rows)) if paragraph]
    return [plain(line) for line in (*peer_findings(rows), *main_findings(rows)[:3], *leads, *cautions(run))]


def findings(rows: pd.DataFrame) -> list[list[str]]:
    """Paragraphs, each an answer followed by its details."""
    paragraphs = (peer_findings(rows), main_findings(rows), explanation(rows), ranking(rows))
    return [paragraph for paragraph in paragraphs if paragraph]


def peer_findings(rows: pd.DataFrame) -> list[str]:
    try:
        table = against_peers(rows).to_dict("records")
    except NoData:
        return []
    rated = [each for each in table if each["both_verified"]]
    ratios = [
        f"{ratio(each['ratio'])} times that of {each['peer']}"
        + " (inconclusive)" * (each["verdict"] == "inconclusive")
        for each in rated
    ]
    charged = _CHARGED * any(each["both_verified"] < each["problems"] for each in rated)
    answer = f"The shifted geometric mean time of {table[0]['method']} is {', '.join(ratios)}{charged}."
    return [answer] * bool(ratios) + [_against(each) for each in table]


def _against(each: dict[Any, Any]) -> str:
    ours, peer, both = each["method"], each["peer"], each["both_verified"]
    answers = f"{ours} has {counted(each['verified'], 'verified answer')}, and {peer} {each['peer_verified']}"
    if not both:
        return f"Against {peer} there is no ratio, because no problem was solved by both: {answers}."
    estimate = with_interval(Estimate(each["ratio"], each["low"], each["high"]))
    line = (
        f"Against {peer}: {each['verdict']}, with ratio {estimate} on {counted(each['problems'], 'problem')}."
    )
    if both < each["problems"]:
        line += (
            f" Failures count at the time limit: {answers}. "
            f"On the {both} that both solve, it is {ratio(each['both_ratio'])}."
        )
    return line + f" Of those, {peer} takes less time on {each['peer_faster']}." * bool(each["peer_faster"])


def ranking(rows: pd.DataFrame) -> list[str]:
    """The order of the methods, in experiments with more of them than the other findings speak of."""
    try:
        table = method_summary(rows).query("verified > 0 and shared > 0")
    except NoData:
        return []
    lines = []
    for experiment, part in table.groupby("experiment", sort=False):
        if len(part) > 2 and not set(part["method"]) <= {*thesis.PAIR, *thesis.CONTROLS, "inverse"}:
            charged = _CHARGED * bool((part["verified"] < part["attempted"]).any())
            lines.append(
                f"Relative times in {experiment}, by shifted geometric mean{charged}. {_ranks(part)}"
            )
    return lines


def _ranks(methods: pd.DataFrame) -> str:
    """Methods that met different numbers of problems are ranked apart, since their ratios do not compare."""
    methods = methods.sort_values(["shared", "relative"], ascending=[False, True], kind="stable")
    entries = methods["method"] + " " + methods["relative"].map(ratio)
    groups = entries.groupby(methods["shared"], sort=False).agg(", ".join)
    return " ".join(
        f"On {counted(size, 'problem')}: {text}." for size, text in zip(groups.index, groups, strict=True)
    )


def main_findings(rows: pd.DataFrame) -> list[str]:
    methods = main_methods(rows)
    if len(methods) == 2:
        return speedup_findings(speedup_summary(rows, *methods), *methods)
    if not methods:
        return ["The run holds no solves, so there is no speed-up."]
    table = solves(rows)
    return [
        f"The run has one method, so there is no speed-up: {methods[0]} has verified answers to "
        f"{table['verified'].sum()} of {counted(len(table), 'problem')}."
    ]


def speedup_findings(summary: pd.DataFrame, baseline: str, candidate: str) -> list[str]:
    main, *others = summary.to_dict("records")
    if not main["problems"]:
        return [
            f"There is no speed-up: no problem has verified, timed answers from {baseline} and {candidate}."
        ]
    lines = [_answer(main, baseline, candidate), _basis(main, baseline, candidate)]
    overall = summary["measure"].nunique() - 1  # the rows for all problems come first
    lines += [
        _part(f"For {MEASURES[part['measure']]}", part) for part in others[:overall] if part["problems"]
    ]
    lines += [
        _part(f"In {part['experiment']}", part)
        for part in others[overall:]
        if part["problems"] and part["measure"] == main["measure"]
    ]
    if main["iterations_differ"] and not math.isnan(main["per_iteration"]):
        lines.append(
            f"The iteration counts differ on {counted(main['iterations_differ'], 'problem')}; "
            f"per iteration, the speed-up is {ratio(main['per_iteration'])}."
        )
    if main["left_out"]:
        lines.append(_left_out(main, baseline, candidate))
    return lines


def _part(where: str, part: dict[Any, Any]) -> str:
    figure = with_interval(Estimate(part["speedup"], part["low"], part["high"]))
    if math.isnan(part["low"]) and not math.isnan(part["noise_low"]):
        figure = (
            f"{ratio(part['speedup'])} ({ratio(part['noise_low'])} to {ratio(part['noise_high'])} for noise)"
        )
    unclear = ": inconclusive" if part["verdict"] == "inconclusive" else ""
    return f"{where}, the geometric mean is {figure}, on {counted(part['problems'], 'problem')}{unclear}."


def _left_out(main: dict[Any, Any], baseline: str, candidate: str) -> str:
    line = f"Left out, for want of two verified and timed answers: {counted(main['left_out'], 'problem')}."
    for role, winner, loser in (("baseline", baseline, candidate), ("candidate", candidate, baseline)):
        if alone := main[f"{role}_only"]:
            line += f" On {alone} of them, {winner} has a verified answer and {loser} failed."
    return line


def _answer(main: dict[Any, Any], baseline: str, candidate: str) -> str:
    over = f"over {MEASURES[main['measure']]}"
    if main["verdict"] == "inconclusive":
        return f"Inconclusive: this run cannot tell {candidate} from {baseline} {over}."
    if main["verdict"] == "faster":
        return f"{candidate} is {ratio(main['speedup'])} times as fast as {baseline} {over}."
    return f"{candidate} is slower: {baseline} is {ratio(1 / main['speedup'])} times as fast {over}."


def _basis(main: dict[Any, Any], baseline: str, candidate: str) -> str:
    intervals = [
        f"{ratio(main[low])} to {ratio(main[high])} for {covers}"
        for low, high, covers in (
            ("low", "high", "the choice of problems"),
            ("noise_low", "noise_high", "timing noise"),
        )
        if not math.isnan(main[low])
    ]
    interval = f"95 % interval {', and '.join(intervals)}" if intervals else "no interval"
    published = (
        " (the thesis has 1.176 on its 40 Netlib problems)" if (baseline, candidate) == thesis.PAIR else ""
    )
    return (
        f"The speed-up, time({baseline}) / time({candidate}), has geometric mean {ratio(main['speedup'])} on "
        f"{counted(main['problems'], 'problem')}, with {interval}. "
        f"Its arithmetic mean is {ratio(main['arithmetic_mean'])}{published}."
    )


def explanation(rows: pd.DataFrame) -> list[str]:
    """What the controls say of the difference between the updates of eta and rank-one."""
    try:
        eta = against_rank_one(rows, measure="update")
    except NoData:
        return []
    return [*_memory_order(eta, rows), *_arithmetic(eta, rows)]


def _memory_order(eta: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    rowwise = control(rows, "eta-rowwise")
    if rowwise is None or len(both := eta.merge(rowwise, on=PROBLEM, suffixes=("", "_rowwise"))) < 2:
        return []
    gap, rest = geometric_mean(both["speedup"]), geometric_mean(both["speedup_rowwise"])
    order = geometric_mean(both["speedup"] / both["speedup_rowwise"])
    if not gap.low > 1:
        cause = "Rank one's update shows no gain to explain."
    elif not order.low > 1:
        cause = "Memory order is not shown to explain the gain in rank one's update."
    elif rest.high < 1:
        cause = "The gain in rank one's update comes from memory order, not from arithmetic."
    elif rest.low > 1:
        cause = "Memory order explains a part of the gain in rank one's update."
    else:
        cause = "Memory order may explain all of the gain in rank one's update."
    return [
        cause,
        f"On {len(both)} problems, eta's update takes {with_interval(gap)} times as long as rank-one's. With "
        f"the same arithmetic, but its matrix filled by rows (eta-rowwise), it takes {with_interval(rest)}.",
    ]


def _arithmetic(eta: pd.DataFrame, rows: pd.DataFrame) -> list[str]:
    product = control(rows, "eta-product")
    if product is None:
        return []
    line = (
        "Eta as a full matrix product (eta-product), the O(m³) update that the thesis describes, takes "
        f"{with_interval(geometric_mean(product['speedup']))} times as long as rank-one's update."
    )
    cubic, own = growth(product, "per_iteration"), growth(eta, "per_iteration")
    if math.isnan(cubic.value) or math.isnan(own.value):
        return [line]
    return [
        line,
        f"That ratio goes as m to the power {with_interval(cubic, decimals)}; "
        f"for eta as the thesis programs it, the power is {with_interval(own, decimals)}.",
    ]


def cautions(run: StoredRun) -> list[str]:
    """What a reader must know before trusting the figures."""
    rows, lines = run.rows, []
    table = solves(rows)
    if len(wrong := table.loc[table["wrong"], "method"].value_counts().sort_index()):
        culprits = ", ".join(f"{number} by {method}" for method, number in wrong.items())
        lines.append(
            f"WRONG ANSWERS: {wrong.sum()} of {counted(len(table), 'solve')} ({culprits}). "
            "Speed-ups leave them out, and shifted means charge them the time limit."
        )
    if not run.meta.get("finished"):
        lines.append("The run is unfinished: these figures cover only what has been measured.")
    failed = table.loc[~table["verified"] & ~table["wrong"], "outcome"].value_counts().sort_index()
    if len(failed):
        kinds = ", ".join(f"{number} {str(outcome).replace('_', ' ')}" for outcome, number in failed.items())
        number = f"{'another ' * bool(len(wrong))}{failed.sum():,}"
        lines.append(f"No verified answer in {number} of {counted(len(table), 'solve')}: {kinds}.")
    answers = rows[rows["verified"]]
    if table.loc[table["verified"], "repeats"].max() == 1:
        lines.append("Every solve was timed once, so timing noise cannot be estimated.")
    if (disturbed := answers["disturbed"].mean()) > 0.1:
        lines.append(f"The machine was busy: {percent(disturbed)} of the timings were disturbed.")
    if (jobs := run.meta["provenance"].get("execution", {}).get("jobs") or 1) > 1:
        lines.append(f"{jobs} jobs ran at once, and shared caches and memory bandwidth.")
    if (machines := answers["hardware"].nunique()) > 1:
        lines.append(f"{machines} kinds of machine took part: compare ratios between problems, not seconds.")
    return lines
