import tomllib

from packaging.requirements import Requirement

from tools.pins import ROOT


def test_the_image_pins_a_version_of_every_dependency_that_the_package_allows():
    pins = dict(line.split("==") for line in (ROOT / "requirements.txt").read_text().splitlines()[1:])
    for needed in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        assert needed.name in pins and pins[needed.name] in needed.specifier, f"run make pins for {needed}"
