from contextlib import ExitStack

import pytest

from tests.providers.rig import Rig


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def rig(cleanup):
    return Rig(cleanup)
