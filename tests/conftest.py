import os
import signal
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whichever of our modules are imported, and has no setting against it.
# A property's examples would then depend on the tests that ran before it in the same process.
with suppress(ImportError):  # the module is private
    from hypothesis.internal.conjecture import providers

    providers.is_local_module_file = lambda path: False

# A shell's background job starts with Ctrl-C ignored, and would pass that on to the tests' processes.
with suppress(ValueError):  # outside the main thread
    signal.signal(signal.SIGINT, signal.default_int_handler)

MIRROR = os.environ.get("SIMPLEX_STUDY_MIRROR")


@pytest.fixture(scope="session")
def mirror():
    """A folder of Netlib problems laid out as <set>/<name>.mps.gz."""
    if not MIRROR or not (Path(MIRROR) / "optimal").is_dir():
        pytest.skip("needs Netlib: set SIMPLEX_STUDY_MIRROR to a folder of <set>/<name>.mps.gz")
    return Path(MIRROR).resolve()
