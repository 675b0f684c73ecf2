import tomllib
from importlib import metadata
from pathlib import Path


def version() -> str:
    """The version of the checkout that this code lies in, or else of the installed package."""
    pyproject = Path(__file__).parents[1] / "pyproject.toml"
    project = tomllib.loads(pyproject.read_text("utf-8")).get("project", {}) if pyproject.is_file() else {}
    return project["version"] if project.get("name") == "simplex-study" else metadata.version("simplex-study")
