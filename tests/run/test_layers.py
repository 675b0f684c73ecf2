import ast

import solver
from tests.run.helpers import ROOT


def dotted_names(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            yield f"{node.value.id}.{node.attr}"


def test_the_harness_uses_only_the_solvers_public_names():
    files = [*(ROOT / "study").rglob("*.py"), *(ROOT / "examples").glob("*.py")]
    used = {name for file in files for name in dotted_names(file) if name.startswith("solver.")}
    assert "solver.solve" in used
    assert used <= {f"solver.{name}" for name in [*solver.__all__, "__file__"]}
