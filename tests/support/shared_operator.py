"""A module that imports these has its `kube` and `jobs` in the one namespace of its `labelling_operator`."""

import pytest

from tests.support.jobs import Jobs

KNOWN = {"lacs.dev/max-runtime": "1h"}


@pytest.fixture(name="kube")
def shared_kube(labelling_operator, admin, shared_namespace):
    return admin.within(shared_namespace)


@pytest.fixture(name="jobs")
def shared_jobs(kube):
    return Jobs(kube)
