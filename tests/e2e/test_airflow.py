"""The example DAG on real Airflow, which `make airflow` installs. `airflow dags test` serves no port."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
import yaml

from lacs.model.times import HOUR
from tests.cli.test_wait import write_signal
from tests.support.chart import ROOT
from tests.support.manifests import static_signal
from tests.support.waiting import wait_for


@pytest.mark.timeout(900)
def test_the_sensor_reschedules_itself_until_waiting_saves_nothing(tmp_path):
    (tmp_path / "dags").mkdir()
    dag = (ROOT / "examples/airflow/nightly.py").read_text()
    (tmp_path / "dags/nightly.py").write_text(dag.replace("minutes=15", "seconds=3"))
    signal = write_signal(tmp_path / "grid.yaml", time.time() // HOUR * HOUR)
    env = os.environ | {
        "AIRFLOW_HOME": str(tmp_path),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "LACS_SIGNAL": str(signal),
        "KUBECONFIG": str(tmp_path / "no-kubeconfig"),
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
    }

    def query(sql):
        with closing(sqlite3.connect(tmp_path / "airflow.db", timeout=60)) as database:
            return database.execute(sql).fetchall()

    def states():
        return dict(query("select task_id, state from task_instance"))

    airflow = os.environ["AIRFLOW"]
    subprocess.run([airflow, "db", "migrate"], env=env, check=True)
    with subprocess.Popen([airflow, "dags", "test", "nightly"], env=env) as run:
        try:
            wait_for(lambda: run.poll() is not None or len(query("select * from task_reschedule")) >= 2, timeout=300)
            wait_for(lambda: states() == {"clean_power": "up_for_reschedule", "work": None})
            signal.write_text(yaml.safe_dump(static_signal("grid", 100)))
            assert run.wait(300) == 0
        finally:
            run.kill()
    assert states() == {"clean_power": "success", "work": "success"}
