"""Figures of ratios between methods. Without data, each function raises NoData."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from study.analysis import chapter4, methods
from study.analysis.solves import PROBLEM, NoData, labels, require
from study.analysis.speedup import MEASURES, counted_pairs, main_measure, main_methods
from study.analysis.wording import UPDATE_ALONE, counted
from study.report import style
from study.report.style import Picture, label

ROWS_PER_PANEL = 50
MOST_NAMED = 3 * ROWS_PER_PANEL


def speedup(rows: pd.DataFrame) -> Picture:
    table = chapter4.speedup(rows)
    pairs = counted_pairs(table.assign(problem=labels(table))).sort_values("m", kind="stable")
    pairs = require(pairs, "no problem has verified answers from both methods")
    baseline, candidate = main_methods(rows)
    series: dict[str, tuple[str, dict[str, Any]]] = {
        MEASURES[main_measure(rows)]: ("", {"color": style.BLUE, "marker": "o"}),
        MEASURES["update"]: (
            "update_",
            {"color": style.VERMILION, "marker": "s", "markerfacecolor": "white"},
        ),
        "the thesis": ("thesis_", {"color": style.BLACK, "marker": "x", "markeredgewidth": 0.8}),
    }
    series = {
        name: (key, look)
        for name, (key, look) in series.items()
        if pairs.filter([f"{key}speedup"]).count().any()
    }
    named = len(pairs) <= MOST_NAMED
    count = math.ceil(len(pairs) / ROWS_PER_PANEL) if named else 1
    each = math.ceil(len(pairs) / count)
    height = 1.1 + max(0.16 * each, 1.2) if named else 6
    figure, axes = style.panels(count, height, width=max(style.WIDTH, 3.6 * count))
    points = pairs[[f"{key}speedup" for key, _ in series.values()]]
    least, most = min(points.min().min(), 1), max(points.max().max(), 1)
    problems, titles = style.distinct_labels(pairs["problem"]), style.distinct_labels(rows["method"])
    room = max((most / least) ** 0.12, 1.05)
    for place, axis in enumerate(axes):
        part = pairs.iloc[place * each : (place + 1) * each]
        axis.set(xscale="log", xlim=(least / room, most * room), ylim=(each - 0.4, -0.6))
        axis.axvline(1, color=style.BLACK, linewidth=0.8)
        for (key, look), offset in zip(series.values(), (-0.14, 0.14, 0), strict=False):
            _dots(axis, part, key, offset, look)
        names = [
            problems[name] + " †" * differ
            for name, differ in part[["problem", "iterations_differ"]].to_numpy()
        ]
        axis.set_yticks(range(len(part)) if named else [], names if named else [], fontsize=8)
        axis.tick_params(axis="y", length=0)
        style.logarithmic(axis.xaxis)
    figure.supxlabel(f"time({titles[baseline]}) / time({titles[candidate]})", fontsize=9)
    style.legend(figure, {name: Line2D([], [], linestyle="", **look) for name, (_, look) in series.items()})
    caption = (
        f"{counted(len(pairs), 'problem')}, from the smallest basis to the largest. Right of 1, {candidate} "
        "is faster. Bars are 95 % intervals for timing noise, and may run past the axis; a problem timed "
        "once has none."
    )
    marked = " † marks different iteration counts." * bool(pairs["iterations_differ"].any())
    return Picture("Speed-up per problem", caption + marked, figure)


def _dots(axis: Axes, pairs: pd.DataFrame, key: str, offset: float, look: dict[str, Any]) -> None:
    places = np.arange(len(pairs)) + offset
    if f"{key}low" in pairs:
        low, high = (pairs[key + end].clip(*axis.get_xlim()) for end in ("low", "high"))
        axis.hlines(places, low, high, color=look["color"], linewidth=0.8, alpha=0.6)
    axis.plot(pairs[f"{key}speedup"], places, linestyle="", **look)


def update_ratios(rows: pd.DataFrame) -> Picture:
    costs = methods.pivot_costs(rows)
    reference = methods.reference_update(costs)
    base = costs.loc[costs["method"] == reference, [*PROBLEM, "m", "pivot_s"]]
    ratios = costs[costs["method"] != reference].merge(base, on=PROBLEM, suffixes=("", "_reference"))
    ratios = require(ratios, "no two updates solved the same problem")
    names = style.distinct_labels(rows["method"])
    figure, (axis,) = style.panels(1, 4)
    axis.set(xscale="log", yscale="log", xlabel="m, the rows of the basis")
    axis.set_ylabel(f"time per update, over that of {names[reference]}")
    looks = style.looks(rows["method"].unique())
    entries = {names[reference]: axis.axhline(1, color=looks[reference]["color"], linewidth=1)}
    for method, own in ratios.groupby("method", sort=False):
        look = {**looks[str(method)], "linestyle": ""}
        (entries[names[method]],) = axis.plot(
            own["m_reference"], own["pivot_s"] / own["pivot_s_reference"], alpha=0.85, **look
        )
    style.logarithmic(axis.xaxis)
    style.logarithmic(axis.yaxis)
    style.legend(figure, entries)
    caption = (
        f"One point for each problem and update. An update of the same complexity as {reference} stays level "
        "as m grows. One of higher complexity climbs in the end, but a blocked BLAS or LAPACK routine can "
        f"hide that at small m. {UPDATE_ALONE}"
    )
    return Picture(f"Each update against {reference}", caption, figure)


def profiles(rows: pd.DataFrame) -> Picture:
    by_experiment = methods.performance_ratios(rows)
    if not by_experiment:
        raise NoData("it needs two methods on the same problems, and a verified answer")
    figure, axes = style.panels(len(by_experiment), 3.6, sharey=True)
    names = style.distinct_labels(rows["method"])
    looks, entries = style.looks(rows["method"].unique()), {}
    for axis, (experiment, ratios) in zip(axes, by_experiment.items(), strict=True):
        end = max(ratios[np.isfinite(ratios)].max().max() ** 1.06, 1.1)
        for method in ratios.columns:
            steps = np.sort(ratios[method][np.isfinite(ratios[method])])
            shares = 100 * np.arange(len(steps) + 1) / len(ratios)
            (entries[names[method]],) = axis.step(
                [1, *steps, end], [*shares, shares[-1]], where="post", markevery=0.15, **looks[method]
            )
        axis.set(xscale="log", xlim=(end**-0.02, end), ylim=(-2, 103), xlabel="factor τ over the fastest")
        axis.set_title(f"{label(experiment)}\n{counted(len(ratios), 'problem')}")
        style.logarithmic(axis.xaxis)
    figure.supylabel("problems solved within τ (%)", fontsize=9)
    style.legend(figure, entries)
    caption = (
        "Dolan and Moré's profiles of the whole solve, on the problems that were given to every method. "
        "Higher is better. A failure, or a problem that a method skipped for its size, is never solved."
    )
    return Picture("Performance profiles", caption, figure)
