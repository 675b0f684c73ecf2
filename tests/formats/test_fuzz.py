"""A short, seeded run of the fuzzer."""

from itertools import islice

import pytest

from tests.formats.fuzz import PARSERS, trials


@pytest.mark.parametrize("parser", PARSERS)
def test_damaged_files_give_only_models_and_read_errors(tmp_path, parser):
    assert set(islice(trials(parser, 0, tmp_path), 600)) == {"models", "refusals"}
