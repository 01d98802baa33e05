"""An Airflow 3 DAG that is due at 02:00, starts when the grid is clean, and is done by 14:00.

The workers need `lacs` on their PATH, in an environment of its own. LACS_SIGNAL may name a CarbonSignal's file.
"""

from datetime import timedelta

from airflow.providers.standard.operators.bash import BashOperator
from airflow.providers.standard.sensors.bash import BashSensor
from airflow.sdk import DAG

with DAG("nightly", schedule="0 2 * * *", catchup=False):
    clean_power = BashSensor(
        task_id="clean_power",
        bash_command=(
            "lacs wait --check --since {{ dag_run.run_after.isoformat() }}"
            ' --deadline 12h --max-runtime 2h --signal "${LACS_SIGNAL:-default}"'
        ),
        retry_exit_code=75,
        mode="reschedule",  # It holds no worker between checks.
        poke_interval=timedelta(minutes=15),
        timeout=timedelta(hours=10),
    )
    # With all_done, the work runs even if the sensor fails, as it does where `lacs` is missing.
    work = BashOperator(task_id="work", bash_command="echo working", trigger_rule="all_done")
    clean_power >> work
