"""Copies of the solver at a git revision and in the working tree. The checkout itself is only read."""

import io
import shutil
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

from study.errors import StudyError

PACKAGE = "solver"


@dataclass(frozen=True)
class Checkout:
    root: Path  # the folder that holds solver/, which need not be the top of the repository

    @classmethod
    def around(cls, folder: Path) -> "Checkout":
        folder = folder.resolve()
        top = _git(folder, "rev-parse", "--show-toplevel")
        if top.returncode:
            raise StudyError(
                f"{folder} is not in a git checkout, so there is no base to compare with. "
                f"Run this in a clone of the project.\ngit says: {_text(top.stderr)}"
            )
        for root in (folder, *folder.parents):
            if root.is_relative_to(Path(_text(top.stdout)).resolve()) and (root / PACKAGE).is_dir():
                return cls(root)
        raise StudyError(f"this checkout has no folder {PACKAGE}/; run this in a clone of the project")

    def commit(self, ref: str) -> str:
        found = _git(self.root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
        if found.returncode == 0 and (name := _text(found.stdout)).isalnum():
            return name
        if _text(_git(self.root, "rev-parse", "--is-shallow-repository").stdout) == "true":
            raise StudyError(
                f"the base {ref!r} is not in this shallow clone. Run `git fetch --unshallow`, "
                "or give actions/checkout `fetch-depth: 0`."
            )
        is_remote = _git(self.root, "show-ref", "--verify", f"refs/remotes/origin/{ref}").returncode == 0
        hint = f"Did you mean 'origin/{ref}'?" if is_remote else "Check its spelling, or fetch it."
        raise StudyError(f"unknown ref {ref!r}: no branch, tag or commit has that name. {hint}")

    def export(self, commit: str, folder: Path) -> None:
        archive = _git(self.root, "archive", "--format=tar", commit, PACKAGE)
        if archive.returncode:
            raise StudyError(
                f"the base does not import: {PACKAGE}/ cannot be had from {commit[:10]}.\n"
                f"git says: {_text(archive.stderr)}"
            )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            for member in files:
                if member.isfile() and ".." not in Path(member.name).parts:
                    (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                    (folder / member.name).write_bytes(files.extractfile(member).read())  # type: ignore[union-attr]

    def copy(self, folder: Path) -> None:
        """With uncommitted changes and new files. An edit during the measurement then changes nothing."""
        ignored = shutil.ignore_patterns("__pycache__", ".*")
        shutil.copytree(self.root / PACKAGE, folder / PACKAGE, ignore=ignored)

    def file_at(self, commit: str, file: Path) -> bytes | None:
        """What a file of the working tree held at a commit, or None if it was not there."""
        if not file.is_relative_to(self.root):
            return None
        shown = _git(self.root, "cat-file", "blob", f"{commit}:./{file.relative_to(self.root).as_posix()}")
        return None if shown.returncode else shown.stdout


def _git(folder: Path, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    if not shutil.which("git"):
        raise StudyError("regress needs git, which is not on the PATH")
    return subprocess.run(["git", *arguments], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)


def _text(output: bytes) -> str:
    return output.decode(errors="replace").strip()
