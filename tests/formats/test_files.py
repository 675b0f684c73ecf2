"""Files as they are saved: encodings, line ends, compression, and sizes beyond the limits."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import zipfile

import pytest

import solver
from tests.formats.helpers import SAMPLES, assert_same, edited, workshop

SAMPLE_NAMES = ["workshop.mps", "workshop.lp", "workshop-version-1.csc"]
WAYS_TO_SAVE = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final line end": lambda text: text.rstrip().encode(),
    "blank lines around": lambda text: f"\n \n{text}\n\n".encode(),
    "Ctrl-Z": lambda text: f"{text}\x1a".encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of UTF-16": lambda text: lzma.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("sample", SAMPLE_NAMES)
@pytest.mark.parametrize("save", WAYS_TO_SAVE.values(), ids=WAYS_TO_SAVE)
def test_content_decides_however_it_was_saved(saved, sample, save):
    problem = solver.read(saved(save(edited(sample, "chairs", "cœur€")), "mon modèle.DAT"))
    assert_same(problem, workshop())
    assert problem.col_names[0] == "cœur€"


@pytest.mark.parametrize("sample", SAMPLE_NAMES)
def test_a_file_cut_anywhere_is_refused(saved, sample):
    text = edited(sample).rstrip()
    for length in range(len(text)):
        with pytest.raises(solver.ReadError):
            solver.read(saved(text[:length]))


def test_a_stray_byte_spoils_nothing_else(saved):
    text = edited("workshop.lp", "<=", "≤", "chairs", "é").encode().replace(b"tables", b"t\xe2\x81")
    problem = solver.read(saved(text))
    assert_same(problem, workshop())
    assert problem.col_names[:2] == ["é", "tâ\x81"]


def test_half_a_shift_jis_character_does_not_start_a_comment(saved):
    with pytest.raises(solver.ReadError, match=r"line 3: .*save it as UTF-8"):
        solver.read(saved(edited("workshop.lp", "5 tables", "5 表").encode("cp932")))


def archive(kind):
    content = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(content, "w") as file:
            file.write(SAMPLES / "workshop.mps", "a.mps")
    else:
        with tarfile.open(fileobj=content, mode="w:gz") as file:
            file.add(SAMPLES / "workshop.mps", "a.mps")
    return content.getvalue()


MPS = edited("workshop.mps").encode()
REFUSED = [
    (b"", "empty"),
    (b"* nothing else\n", "only comments"),
    (b"a,b\n1,2\n", "line 1: the format is not recognised"),
    (b"/* Objective function */\nmax: 3x;\n", "line 1: .*lp_solve"),
    (b"var x >= 0;\n", "line 1: .*AMPL"),
    (b"# my model\nmax x\nend\n", "line 1: '#' starts no comment"),
    (bytes(100), "binary"),
    (archive("zip"), "zip archive"),
    (archive("tar"), "tar archive"),
    (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    (MPS.decode().encode("utf-16")[:-1], "UTF-16 text is damaged"),
    *((module.compress(MPS)[:-9], "damaged or cut short") for module in (gzip, bz2, lzma)),
    *((module.compress(MPS)[:30] + bytes(300), "damaged or cut short") for module in (gzip, bz2, lzma)),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_other_content_is_named(saved, content, cause):
    with pytest.raises(solver.ReadError, match=f"model.*{cause}"):
        solver.read(saved(content))


@pytest.mark.parametrize("name", ["absent.mps", ".", "a\0b"])
def test_a_path_that_cannot_be_opened_is_a_read_error(tmp_path, name):
    with pytest.raises(solver.ReadError, match="cannot read the file"):
        solver.read(tmp_path / name)


def test_an_unknown_format_is_refused():
    with pytest.raises(ValueError, match="choose from mps"):
        solver.read(SAMPLES / "workshop.mps", format="xml")


def test_an_error_is_one_short_printable_line_and_crosses_processes(saved):
    with pytest.raises(solver.ReadError) as caught:
        solver.read(saved(edited("workshop.mps", "-0.5", "\x7f\u202e" * 5000)))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.line) == (str(caught.value), 16)
    assert str(copy).isprintable() and len(str(copy)) < 1000


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_the_size_limit_applies_after_expansion(saved, compress):
    path = saved(compress(MPS))
    assert_same(solver.read(path, limits=solver.ReadLimits(max_bytes=len(MPS))), workshop())
    with pytest.raises(solver.ReadError, match="max_bytes"):
        solver.read(path, limits=solver.ReadLimits(max_bytes=len(MPS) - 1))


def test_the_line_limit_is_exact_and_spares_the_csc_file():
    assert_same(solver.read(SAMPLES / "workshop.mps", limits=solver.ReadLimits(max_line=61)), workshop())
    with pytest.raises(solver.ReadError, match=r"line 11.*max_line"):
        solver.read(SAMPLES / "workshop.mps", limits=solver.ReadLimits(max_line=60))
    assert_same(solver.read(SAMPLES / SAMPLE_NAMES[2], limits=solver.ReadLimits(max_line=5)), workshop())


def test_a_limit_may_be_a_float():
    limits = solver.ReadLimits(max_line=float("inf"), max_bytes=4e9)
    assert_same(solver.read(SAMPLES / "workshop.mps", limits=limits), workshop())
    with pytest.raises(solver.ReadError, match="limit of 10 bytes"):
        solver.read(SAMPLES / "workshop.mps", limits=solver.ReadLimits(max_line=1e1))


def test_an_endless_line_is_refused_by_default(saved):
    with pytest.raises(solver.ReadError, match="max_line"):
        solver.read(saved(gzip.compress(b"x" * 2**20) * 4096))


def test_limits_must_be_positive():
    with pytest.raises(ValueError, match="max_line must be at least 1"):
        solver.ReadLimits(max_line=0)
