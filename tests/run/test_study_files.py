import codecs
import gzip
import json
import re

import pytest

from study.errors import StudyError
from study.problems import resolve
from study.spec import Overrides, load_study
from study.spec.parse import PRESETS
from tests.run.helpers import FIXTURES, run, write_model

TEXT = 'description = "Étude"\nproblems = ["afiro"]\nrepeats = 7\n'


@pytest.fixture
def parsed(tmp_path):
    def parsed(content, **overrides):
        (tmp_path / "s.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(str(tmp_path / "s.toml"), Overrides(**overrides))

    return parsed


def names(items):
    return [item.name for item in items]


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + TEXT.replace("\n", "\r\n").encode("utf-16-be"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "\r\n") + "\x1a",
        TEXT.replace(" ", "\t").replace("repeats", "Repeats"),
        gzip.compress(TEXT.encode(), mtime=0),
    ],
    ids=range(10),
)
def test_a_file_is_read_however_it_was_saved(parsed, content):
    study = parsed(content)
    assert (study.description, study.experiments[0].settings.repeats) == ("Étude", 7)


def test_a_code_page_is_guessed_aloud(parsed):
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert parsed(TEXT.encode("cp1252")).description == "Étude"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("repeets = 3", "unknown key 'repeets'. Did you mean 'repeats'?"),
        ("methods = ['rankone']", "Did you mean 'rank-one'?"),
        ("methods = [{ name = 'rank-on' }]", "Did you mean 'rank-one'?"),
        ("methods = [{ base = 'eta', prizing = 'devex' }]", "Did you mean 'pricing'?"),
        ("methods = [{ base = 'eta', pricing = 'devx' }]", "Did you mean 'devex'?"),
        ("methods = [{ base = 'highs', pricing = 'devex' }]", "takes no pricing"),
        ("methods = ['eta', { name = 'eta', base = 'pfi' }]", "two different methods are called 'eta'"),
        ("methods = [{ kernel = 'gone.py:f' }]", "cannot read the kernel file gone.py"),
        ("methods = []", "the list is empty"),
        ("repeats = 0", "repeats must be a whole number of at least 1"),
        ("time_limit = nan", "time_limit must be a finite number"),
        ("time_limit = '60'", "time_limit must be a finite number"),
        ("format = 2\nnew_key = 1", "upgrade simplex-study"),
        ("repeats =\xa03", "non-breaking space"),
        ("description = “a”", "straight quotation marks"),
        ("[[experiment]]\nproblems = ['afiroo']", "Did you mean 'afiro'?"),
        ("[[experiment]]\nproblems = [{ family = 'random', size = 5, densty = 0.1 }]", "'density'"),
        ("[[experiment]]\n[[experiment]]", "two experiments both measure eta on afiro"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(parsed, line, message):
    with pytest.raises(StudyError) as error:
        parsed(f"problems = ['afiro']\n{line}")
    assert "s.toml" in str(error.value) and message in str(error.value)


def test_format_1_keeps_its_meaning():
    study = load_study(str(FIXTURES / "study-format-1.toml"))
    solving, generating = study.experiments
    assert names(solving.problems) == ["afiro", "slp10_20x20", "slp20_20x20", "slp10_30x30", "slp20_30x30"]
    assert names(solving.methods) == [
        *("eta", "highs", "primal+pfi+dantzig", "primal+pfi+devex", "primal+eta+dantzig", "primal+eta+devex"),
        *("bare", "count_threads"),
    ]
    assert study.methods["primal+eta+devex"].options.items() >= {"update": "eta", "pricing": "devex"}.items()
    assert (study.methods["bare"].options["presolve"], study.methods["bare"].max_rows) == ("off", 25)
    assert vars(solving.settings) == {
        "replay": None,
        "permutations": 1,
        **{"repeats": 2, "time_limit": 5, "memory_limit_mb": 1000, "min_time": 0.02},
        **{"budget": 3, "drift": True, "solve": True},
    }
    assert (study.seed, generating.methods, generating.settings.repeats) == (4, (), 1)


def test_paths_start_at_the_study_file(parsed, tmp_path):
    (tmp_path / "mes modèles").mkdir()
    for name in ("b.lp", "a.lp"):
        write_model(tmp_path / "mes modèles" / name)
    assert names(parsed("problems = ['mes modèles/*.lp']").experiments[0].problems) == ["a", "b"]


@pytest.mark.parametrize("source", [*PRESETS, str(FIXTURES / "study-format-1.toml")])
def test_the_stored_spec_means_the_same_study(source, tmp_path):
    study = load_study(source)
    (tmp_path / "run.json").write_text(json.dumps({"format": 1, "spec": study.to_table(), "provenance": {}}))
    again = load_study(str(tmp_path / "run.json"))
    assert again.experiments == study.experiments and again.to_table() == study.to_table()


def problems_of(preset, experiment=None):
    chosen = [each for each in load_study(preset).experiments if experiment in (None, each.name)]
    return {ref for each in chosen for ref in each.problems}


def test_the_presets_cover_what_they_promise():
    assert all(ref.family for ref in problems_of("quick") | problems_of("updates"))
    assert problems_of("thesis", "benchmarks") == {ref for ref in resolve(["all"]) if ref.thesis}
    sizes = [len(problems_of("thesis", part)) for part in ("benchmarks", "random", "generation")]
    assert sizes == [66, 18, 20]
    assert len(problems_of("full")) == 143
    assert len({method.options["update"] for method in load_study("updates").methods.values()}) == 8
    assert len({method.options["pricing"] for method in load_study("pricing").methods.values()}) == 5


def test_the_help_names_every_preset(tmp_path):
    assert set(PRESETS) <= set(re.findall(r"\w+", run(tmp_path, "--help").text))


def test_the_command_line_replaces_the_files_choices(parsed):
    text = "problems = ['afiro']\nbudget = 1\nmethods = ['eta', { name = 'mine', base = 'pfi' }]"
    study = parsed(text, problems=("blend",), methods=("mine", "dual"), repeats=9, time_limit=2)
    (only,) = study.experiments
    assert (names(only.problems), names(only.methods)) == (["blend"], ["mine", "dual"])
    assert (only.settings.repeats, only.settings.budget, only.settings.time_limit) == (9, None, 2)
    assert study.name != parsed(text).name


def test_a_dry_run_prints_the_plan_and_writes_nothing(tmp_path):
    outcome = run(tmp_path, "pricing", "--dry-run")
    assert outcome.code == 0 and not list(tmp_path.iterdir())
    assert all(part in outcome.text for part in ("primal+devex", "stocfor2", "At most 1000 measurements"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tesis"], "Did you mean 'thesis'?"),
        (["--name", "a/b"], "cannot name a run"),
        (["--jobs", "0"], "--jobs must be at least 1"),
        (["--repeats", "0"], "--repeats must be"),
        (["--methods", ","], "none is named"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(tmp_path, arguments, message):
    outcome = run(tmp_path, *arguments)
    assert outcome.code == 2 and message in outcome.text
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("base", "warnings"), [("dual", 1), ("auto", 1), ("primal", 0)])
def test_options_that_the_dual_simplex_ignores_are_pointed_out(tmp_path, recwarn, base, warnings):
    file = tmp_path / "s.toml"
    file.write_text(f'problems = "afiro"\nmethods = [{{ base = "{base}", pricing = ["devex", "bland"] }}]')
    load_study(str(file))
    assert sum("pricing can change only the primal" in str(each.message) for each in recwarn) == warnings


def test_a_description_does_not_outlive_the_problems_that_it_describes():
    assert "no network" in load_study("quick", Overrides(repeats=1)).description
    changed = load_study("quick", Overrides(problems=("afiro",)))
    assert changed.description == "The study quick, with other problems."


def test_braces_in_a_file_name_are_kept(tmp_path):
    (tmp_path / "{user}.lp").touch()
    (tmp_path / "s.toml").write_text('problems = ["{user}.lp"]')
    (ref,) = load_study(str(tmp_path / "s.toml")).experiments[0].problems
    assert ref.path.name == "{user}.lp"


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    with pytest.raises(StudyError, match=r"a folder without a run\.json"):
        load_study(str(tmp_path))


@pytest.mark.parametrize(("threads", "is_crowded"), [(1, False), (2, True)])
def test_threads_count_towards_crowding_the_cores(tmp_path, monkeypatch, threads, is_crowded):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    (tmp_path / "s.toml").write_text(
        f'problems = "afiro"\nmethods = [{{ base = "eta", threads = {threads} }}]'
    )
    assert ("share 2 cores" in run(tmp_path, "s.toml", "--jobs=2", "--dry-run").text) == is_crowded
