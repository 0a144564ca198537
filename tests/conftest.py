import os
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of real recordings and device files, which are not ours to distribute."""
    folder = Path(os.environ.get("EUPNEA_SHARED") or Path(__file__).parents[2] / "shared")
    if not (folder / "recordings").is_dir():
        pytest.skip("the real recordings are absent; set EUPNEA_SHARED to their folder")
    return folder
