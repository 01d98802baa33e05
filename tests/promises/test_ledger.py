"""The ledger that a release stored, in CarbonReports and in its tables, still opens whole and takes new runs."""

import json
from pathlib import Path

import pytest
import yaml

from lacs.ledger import tables
from lacs.ledger.carbon_reports import spec_of
from lacs.ledger.index import Index
from tests.support.ledger import add_to_database, add_to_reports, run

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/reports.yaml"))
FLAGS = "-A", "--from=2026-10", "--by=month", "--by=namespace", "--by=series", "--by=label:team", "--output=json"
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def check(release, lacs, store, add):
    def report():
        """Only what that release printed."""
        found = json.loads(lacs("report", *FLAGS, *store).out)
        if added:
            assert (found["total"]["savedGramsNodesOn"], found["rows"][0]["savedGramsNodesOn"]) == (None, None)
            assert [found["provenance"][name] for name in ("pue", "gaps", "complete")] == [None, None, None]
            assert {signal["source"] for signal in found["provenance"]["signals"]} == {None}
        *rows, total = ({name: row[name] for name in row.keys() - added} for row in (*found["rows"], found["total"]))
        return {"rows": rows, "total": total}

    promised = json.loads((release / "report.json").read_text())
    added = {"savedGramsNodesOn", "estimatedSavedGramsNodesOn", "estimatedPowerShare", "estimatedIntensityShare"}
    added -= promised["total"].keys()
    assert report() == promised
    add(run("train", ("2026-10-31T23", "2026-11-01T00"), namespace="ml"))
    assert report() == promised, "a run that was recorded by that release was counted again"
    add(run("train-2", ("2026-11-02T00",), namespace="ml", series="train"))
    assert report()["total"]["runs"] == promised["total"]["runs"] + 1


@each_release
def test_carbon_reports(release, cluster, kube, lacs):
    for old in yaml.safe_load_all((release / "reports.yaml").read_text()):
        assert spec_of(kube.create(old)).model_dump(mode="json", exclude_defaults=True) == old["spec"]
    store = f"--kubeconfig={cluster.kubeconfig}", f"--operator-namespace={kube.namespace}"
    check(release, lacs, store, lambda new: add_to_reports(cluster, kube.namespace, new))


@each_release
def test_the_tables_migrate_to_what_a_new_database_gets(release, postgres, lacs):
    def columns(url):
        listed = "table_name, column_name, data_type, is_nullable"
        return postgres.sql(url, f"SELECT {listed} FROM information_schema.columns WHERE table_name ^@ 'lacs_'")

    old, new = postgres.new_database(), postgres.new_database()
    postgres.sql(old, (release / "ledger.sql").read_text())
    promised = columns(old)
    postgres.sql(old, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO pg_monitor")
    unmigrated = json.loads(lacs("report", *FLAGS, f"--database-url={old}").out)
    for url in (old, new):
        add_to_database(url)
    assert sorted(columns(old)) == sorted(columns(new))
    assert [column for column in promised if column not in columns(new)] == []
    assert postgres.sql(old, "SELECT max(version) FROM lacs_migrations") == [[str(len(tables.MIGRATIONS))]]
    assert postgres.sql(old, "SELECT has_table_privilege('pg_monitor', 'lacs_installs', 'SELECT')") == [["t"]]
    assert json.loads(lacs("report", *FLAGS, f"--database-url={old}").out)["rows"] == unmigrated["rows"]
    check(release, lacs, [f"--database-url={old}"], lambda each: add_to_database(old, each))


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*/index.json")), ids=lambda path: path.parent.name)
def test_the_index_opens_whole(path):
    assert json.loads(Index.read(path.read_text()).text()) == json.loads(path.read_text())
