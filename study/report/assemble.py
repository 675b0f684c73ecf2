"""A report's contents, in order. To add a table or a figure, write its function and list it here."""

import base64
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import jinja2

from study.analysis import thesis
from study.analysis.findings import cautions, findings
from study.analysis.memo import remembering
from study.analysis.solves import NoData, in_study_order
from study.analysis.wording import plain
from study.report import (
    cost_figures,
    escape,
    formats,
    provenance,
    speedup_figures,
    style,
    summary_tables,
    thesis_tables,
)
from study.report.folder import replace_files
from study.report.table import Table
from study.run.store import StoredRun

SUMMARIES = {
    "peers": summary_tables.peers,
    "speedup_summary": summary_tables.speedups,
    "updates": summary_tables.updates,
    "methods": summary_tables.all_methods,
}
DETAILS = {
    "speedup": thesis_tables.speedup,
    "benchmark_solve": thesis_tables.benchmark_solve,
    "random_solve": thesis_tables.random_solve,
    "inversion_share": thesis_tables.inversion_share,
    "presolve": thesis_tables.presolve,
    "presolve_removed": thesis_tables.presolve_removed,
    "presolve_rules": summary_tables.presolve_rules,
    "read_write": thesis_tables.read_write,
    "generation": thesis_tables.generation,
    "phases": summary_tables.phases,
    "drift": summary_tables.drift,
    "solves": summary_tables.solve_times,
}
TABLES = {"claims": summary_tables.claims, **SUMMARIES, **DETAILS, "failures": summary_tables.failures}
FIGURES = {
    "speedup": speedup_figures.speedup,
    "update_ratios": speedup_figures.update_ratios,
    "pivot_cost": cost_figures.pivot_cost,
    "random_times": cost_figures.random_times,
    "times": cost_figures.times,
    "phases": cost_figures.phases,
    "profiles": speedup_figures.profiles,
    "presolve": cost_figures.presolve,
    "drift": cost_figures.drift,
}

Source = TypeVar("Source")
Part = TypeVar("Part")


@remembering()
def write_report(run: StoredRun, folder: str | Path) -> Path:
    """Write the report into `folder`, and return the path of its page."""
    folder, run = Path(folder), in_study_order(run)
    tables, no_table = _make(TABLES, run)
    files = _table_files(tables)
    with style.house_style():
        pictures, no_figure = _make(FIGURES, run.rows)
        for name, picture in pictures.items():
            files[f"figures/{name}.png"], files[f"figures/{name}.pdf"] = style.png_and_pdf(picture.figure)
    no_table.pop("failures", None)  # the page says so in its own place
    claims = tables["claims"].data
    is_tested = claims["value"].notna()
    content = {
        "name": run.name,
        "description": run.meta["spec"].get("description", ""),
        "cautions": cautions(run),
        "findings": findings(run.rows),
        "claims": claims[is_tested].to_dict("records"),
        "untested": claims[~is_tested].to_dict("records"),
        "pictures": pictures,
        "images": {name: base64.b64encode(files[f"figures/{name}.png"]).decode() for name in pictures},
        "summaries": {name: tables[name] for name in SUMMARIES if name in tables},
        "details": {name: tables[name] for name in DETAILS if name in tables},
        "failures": tables.get("failures"),
        "left_out": {"table": no_table, "figure": no_figure},
        "provenance": provenance.facts(run),
        "command": provenance.repeat_command(run),
        "credit": thesis.CREDIT,
    }
    for page in ("index.html", "README.md"):
        files[page] = _templates().get_template(f"{page}.jinja").render(content).encode()
    replace_files(folder, files)
    return folder / "index.html"


@remembering()
def table_files(run: StoredRun) -> dict[str, bytes]:
    """The report's tables alone, by their paths in it. Unlike figures, they are the same on any machine."""
    return _table_files(_make(TABLES, in_study_order(run))[0])


def _make(
    makers: Mapping[str, Callable[[Source], Part]], source: Source
) -> tuple[dict[str, Part], dict[str, str]]:
    """What could be made, and the reason for each of the others."""
    parts, reasons = {}, {}
    for name, make in makers.items():
        try:
            parts[name] = make(source)
        except NoData as reason:
            reasons[name] = str(reason)
    return parts, reasons


def _table_files(tables: dict[str, Table]) -> dict[str, bytes]:
    texts = {"all.tex": formats.latex_document(list(tables))}
    for name, table in tables.items():
        texts[f"{name}.csv"] = formats.as_csv(table)
        texts[f"{name}.md"] = formats.as_markdown(table)
        texts[f"{name}.tex"] = formats.as_latex(table, name)
    return {f"tables/{name}": text.encode() for name, text in texts.items()}


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("study.report"),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "plain": lambda text: plain(text).replace(" %", "\N{NO-BREAK SPACE}%"),
        "md": escape.markdown,
        "code_block": escape.code_block,
        "grid": formats.markdown_grid,
    }
    return templates
