from tools.generate import ROOT, generated, stale


def test_generated_files_are_current():
    assert list(stale()) == [], "run `make generate`"


def test_no_file_is_left_over_in_a_generated_folder():
    found = {
        path.relative_to(ROOT).as_posix() for folder in ("crds", "docs/reference") for path in (ROOT / folder).iterdir()
    }
    assert found - generated().keys() == set()


def test_a_missing_or_edited_file_is_stale(tmp_path):
    (tmp_path / "crds").mkdir()
    (current, text), (edited, _), *others = (item for item in generated().items() if item[0].startswith("crds/"))
    (tmp_path / current).write_text(text, encoding="utf-8")
    (tmp_path / edited).write_text("edited")
    assert [name for name in stale(tmp_path) if name.startswith("crds/")] == [edited, *(name for name, _ in others)]
