import os

import pytest
from hypothesis import HealthCheck, settings

from flexlib.inputs.locations import measured_folder

# PyPSA asks GitHub for its newest release when it opens a file. Child processes inherit this.
os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def measured_days():
    """The folder of CAISO's measured days of 2020."""
    folder = measured_folder().resolve()
    if not (folder / "20200702.csv").exists():
        pytest.skip("no measured days: set FLEXLIB_DATA or run `flexlib fetch`")
    return folder


@pytest.fixture(scope="session")
def samples(measured_days):
    """Third parties' downloads in other layouts, kept beside the measured days."""
    folder = measured_days.parent / "samples"
    if not folder.is_dir():
        pytest.skip("no samples/ folder beside the measured days")
    return folder
