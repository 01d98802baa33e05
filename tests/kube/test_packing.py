import pytest

from lacs.kube import packing
from lacs.kube.packing import pack, unpack
from tests.support.manifests import batch_job


@pytest.fixture(autouse=True)
def _no_samples(monkeypatch):
    monkeypatch.setattr(packing, "_numbers", {})
    monkeypatch.setattr(packing, "_samples", [])


def test_objects_of_more_kinds_than_there_are_samples_come_back_whole():
    objects = [batch_job(f"job-{number}") | {"kind": f"Kind{number}", "status": {"é": 0.1}} for number in range(300)]
    assert [unpack(each) for each in [pack(each) for each in objects]] == objects


def test_an_object_like_an_earlier_one_takes_little_room():
    first, second = (batch_job(name) | {"kind": "Alike"} for name in ("first", "second"))
    pack(first)
    assert len(pack(second)) < 40
