"""Figures of time, reductions and rounding errors. Without data, each function raises NoData."""

import numpy as np
import pandas as pd
from matplotlib import ticker

from study.analysis import chapter4, methods
from study.analysis.solves import NoData, random_problems, require, solves
from study.analysis.speedup import MEASURES, main_measure, main_methods
from study.analysis.statistics import exponent
from study.analysis.wording import POWERS, UPDATE_ALONE, counted, decimals, rule_title, with_interval
from study.report import style
from study.report.style import Picture, label

MOST_DENSITIES = 12
SMALLEST_RESIDUAL = 1e-17  # a logarithmic axis has no place for an exact 0


def _main_answers(rows: pd.DataFrame) -> pd.DataFrame:
    table = solves(rows)
    table = table.assign(seconds=table[f"{main_measure(rows)}_s"])
    return table[table["method"].isin(main_methods(rows)) & table["verified"] & (table["seconds"] > 0)]


def random_times(rows: pd.DataFrame) -> Picture:
    table = require(random_problems(_main_answers(rows)), "no problem of the random family was solved")
    if (densities := table["density"].nunique()) > MOST_DENSITIES:
        raise NoData(f"the random problems have more than {MOST_DENSITIES} densities")
    figure, axes = style.panels(densities, 3, sharey=True)
    names = style.distinct_labels(rows["method"])
    looks, entries = style.looks(rows["method"].unique()), {}
    for axis, (_, alike) in zip(axes, table.groupby("density"), strict=True):
        axis.set(yscale="log", xlabel="rows", title=f"density {100 * alike['density'].iloc[0]:g} %")
        axis.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
        for method, own in alike.groupby("method", sort=False):
            means = np.exp(own.assign(log=np.log(own["seconds"])).groupby("rows")["log"].mean())
            (entries[names[method]],) = axis.plot(means.index.astype(float), means, **looks[str(method)])
    style.logarithmic(axes[0].yaxis, style.duration)
    figure.supylabel(f"time for {MEASURES[main_measure(rows)]}", fontsize=9)
    style.legend(figure, entries)
    caption = "One panel for each density. Problems with the same number of rows share their geometric mean."
    return Picture("Random problems: time against size", caption, figure)


def times(rows: pd.DataFrame) -> Picture:
    table = _main_answers(rows)
    table = table.astype(dict.fromkeys(chapter4.SIZE, float)).query("nonzeros > 0")
    table = require(table, "no solve has a verified answer")
    table = table.assign(percent=100 * table["nonzeros"] / table["rows"] / table["cols"])
    figure, axes = style.panels(2, 3.4, sharey=True)
    names = style.distinct_labels(rows["method"])
    looks, entries = style.looks(rows["method"].unique()), {}
    for axis, (key, title) in zip(axes, (("rows", "rows"), ("percent", "density (%)")), strict=True):
        axis.set(xscale="log", yscale="log", xlabel=title)
        for method, own in table.groupby("method", sort=False):
            look = {**looks[str(method)], "linestyle": "", "markerfacecolor": "none"}
            (entries[names[method]],) = axis.plot(own[key], own["seconds"], **look)
        style.logarithmic(axis.xaxis)
    axes[0].set_ylabel(f"time for {MEASURES[main_measure(rows)]}")
    style.logarithmic(axes[0].yaxis, style.duration)
    style.legend(figure, entries)
    return Picture(
        "Time against size and density",
        "One point for each verified solve. Sizes are before presolve.",
        figure,
    )


def phases(rows: pd.DataFrame) -> Picture:
    table = methods.phase_shares(rows).sort_values("experiment", kind="stable")
    figure, (axis,) = style.panels(1, 0.9 + 0.24 * len(table))
    places = np.arange(len(table)) + 0.5 * pd.factorize(table["experiment"])[0]
    colours = (style.GREEN, style.ORANGE, style.PURPLE, style.BLUE, style.SKY, "#CCCCCC")
    entries, left = {}, np.zeros(len(table))
    for phase, colour in zip(methods.PHASES, colours, strict=True):
        shares = 100 * table[phase].to_numpy()
        bars = entries[phase] = axis.barh(
            places, shares, left=left, color=colour, edgecolor="white", linewidth=0.5
        )
        texts = [f"{share:.0f}" if share >= 4 else "" for share in shares]
        ink = "white" if colour == style.BLUE else "black"
        axis.bar_label(bars, texts, label_type="center", fontsize=7.5, color=ink)
        left = left + shares
    several = table["experiment"].nunique() > 1
    names = (
        table[["experiment", "method"]].apply(lambda part: part.map(style.distinct_labels(part))).to_numpy()
    )
    axis.set_yticks(
        places, [f"{experiment}: {method}" if several else method for experiment, method in names]
    )
    axis.set(xlim=(0, 100), ylim=(places[-1] + 0.6, -0.6), xlabel="share of the solve (%)")
    axis.grid(False)
    style.legend(figure, entries)
    caption = (
        "Mean shares over each method's verified problems. Other is set-up, postsolve and the final check."
    )
    return Picture("Where the time goes", caption, figure)


def pivot_cost(rows: pd.DataFrame) -> Picture:
    costs = methods.pivot_costs(rows)
    figure, (axis,) = style.panels(1, 4.2)
    axis.set(xscale="log", yscale="log", xlabel="m, the rows of the basis", ylabel="time per update")
    names = style.distinct_labels(rows["method"])
    looks, entries = style.looks(rows["method"].unique()), dict[str, object]()
    for method, own in costs.groupby("method", sort=False):
        look, large = looks[str(method)], methods.fitted(own)
        (dots,) = axis.plot(
            own["m"], own["pivot_s"], alpha=0.6, markeredgewidth=0, **{**look, "linestyle": ""}
        )
        power = exponent(large["m"], large["pivot_s"])
        if np.isnan(power.value):
            entries[names[method]] = dots
            continue
        size, cost = np.exp(
            np.log(large[["m", "pivot_s"]].to_numpy(float)).mean(axis=0)
        )  # the fit passes here
        ends = np.array([large["m"].min(), large["m"].max()])
        (line,) = axis.plot(ends, cost * (ends / size) ** power.value, **{**look, "marker": ""})
        entries[f"{names[method]}: {with_interval(power, decimals)}"] = (dots, line)
    style.logarithmic(axis.xaxis)
    style.logarithmic(axis.yaxis, style.duration)
    style.legend(figure, entries)
    caption = (
        f"The legend gives the power of m, fitted on m ≥ {methods.SMALLEST_FITTED} where there are three "
        f"such sizes, with a 95 % interval for the choice of problems. {POWERS} {UPDATE_ALONE}"
    )
    return Picture("Cost per pivot", caption, figure)


def presolve(rows: pd.DataFrame) -> Picture:
    table = chapter4.presolve_rules(rows)
    if not table[["rows", "cols"]].to_numpy().any():
        raise NoData("presolve removed nothing")
    series = {"this run": ("", style.BLUE)}
    if "shared_problems" in table:
        series = {"this run": ("shared_", style.BLUE), "the thesis": ("thesis_", style.ORANGE)}
    figure, axes = style.panels(2, 0.8 + (0.1 + 0.16 * len(series)) * len(table), sharey=True)
    entries, thickness = {}, 0.8 / len(series)
    for axis, (kind, title) in zip(axes, (("rows", "rows"), ("cols", "columns")), strict=True):
        for place, (name, (prefix, colour)) in enumerate(series.items()):
            places = np.arange(len(table)) + thickness * (place - (len(series) - 1) / 2)
            entries[name] = axis.barh(places, table[prefix + kind], thickness, color=colour)
            axis.bar_label(entries[name], fmt="{:,.0f}", padding=2, fontsize=7.5)
        axis.set(xlabel=f"{title} removed", xlim=(0, max(1, 1.15 * axis.get_xlim()[1])))
        axis.xaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
        axis.xaxis.set_major_formatter("{x:,.0f}")
        axis.grid(False, axis="y")
    axes[0].set_yticks(range(len(table)), [label(rule_title(rule)) for rule in table["rule"]])
    axes[0].invert_yaxis()
    first = table.iloc[0]
    problems = counted(first.get("shared_problems", first["problems"]), "problem")
    caption = f"Totals under {first['method']}, on {problems}"
    if len(series) > 1:
        style.legend(figure, entries)
        caption += " that the thesis also presolved"
    return Picture("Presolve reductions by rule", caption + ".", figure)


def drift(rows: pd.DataFrame) -> Picture:
    table = methods.drift(rows)
    figure, axes = style.panels(2, 3.3, sharey=True)
    names = style.distinct_labels(rows["method"])
    looks, entries = style.looks(rows["method"].unique()), {}
    for axis, key in zip(axes, ("median", "largest"), strict=True):
        axis.set(xscale="log", yscale="log", xlabel="pivots since the last inversion", title=key)
        for place, (method, own) in enumerate(table.groupby("method")):
            # Markers of different sizes, because several updates give the very same residuals.
            look = {**looks[str(method)], "markerfacecolor": "none", "markersize": 4 + 2 * (place % 4)}
            residuals = own[key].clip(lower=SMALLEST_RESIDUAL)
            (entries[names[method]],) = axis.plot(own["pivots"], residuals, linewidth=1, **look)
        style.logarithmic(axis.xaxis)
    axes[0].set_ylabel("residual, max |B⁻¹(B·1) − 1|")
    style.logarithmic(axes[0].yaxis, "{:.2g}".format)
    style.legend(figure, entries)
    caption = (
        "From an extra solve that is not timed, with pivots rounded up to a power of two. Updates with the "
        f"same arithmetic lie on one curve. A residual of 0 is drawn at {SMALLEST_RESIDUAL:g}."
    )
    return Picture("Numerical drift", caption, figure)
