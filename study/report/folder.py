"""Writing a report's files. A list kept beside them says which files in the folder are the report's own."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from study.errors import StudyError

MANIFEST = ".report.json"
VERSION = 1


def replace_files(folder: Path, files: dict[str, bytes]) -> None:
    """Write `files`, remove what an earlier report wrote and this one does not, and touch nothing else."""
    try:
        earlier = _own_files(folder)
        _refuse_foreign(folder, {name: data for name, data in files.items() if name not in earlier})
        folder.mkdir(parents=True, exist_ok=True)
        _record(folder, earlier | set(files))  # first, so that an interrupted report still knows its files
        for name in earlier:
            (folder / name).unlink(missing_ok=True)
        for name, data in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(data)
        for emptied in {(folder / name).parent for name in earlier}:
            with suppress(OSError):  # it still holds files
                emptied.rmdir()
        _record(folder, files)
    except OSError as error:
        raise StudyError(f"cannot write the report to {folder}: {error.strerror}") from error


def _refuse_foreign(folder: Path, new_files: dict[str, bytes]) -> None:
    for name, data in new_files.items():
        path = folder / name
        if path.is_symlink() or (path.exists() and (path.is_dir() or path.read_bytes() != data)):
            raise StudyError(
                f"{path} was not written by a report, and would be overwritten. Move it, or choose "
                "another folder with `simplex-study report RUN --output FOLDER`."
            )


def _own_files(folder: Path) -> set[str]:
    path = folder / MANIFEST
    if not path.is_file():
        return set()
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["version"] > VERSION:
            raise StudyError(f"{folder} was written by a newer simplex-study. Upgrade, or delete the folder.")
        inside = folder.resolve()
        return {name for name in manifest["files"] if (folder / name).parent.resolve().is_relative_to(inside)}
    except (ValueError, KeyError, TypeError) as error:
        raise StudyError(f"{path} is damaged. Delete the report's folder and make it again.") from error


def _record(folder: Path, names: Iterable[str]) -> None:
    draft = folder / f"{MANIFEST}.part"
    draft.write_bytes(json.dumps({"version": VERSION, "files": sorted(names)}, indent=1).encode() + b"\n")
    draft.replace(folder / MANIFEST)
