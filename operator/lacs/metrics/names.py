"""Every metric that the operator exports. Dashboards and alerts rely on these names and labels."""

from typing import Literal, NamedTuple

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily


class Definition(NamedTuple):
    name: str
    type: Literal["counter", "gauge", "histogram"]
    labels: tuple[str, ...]
    help: str

    def family(self) -> CounterMetricFamily | GaugeMetricFamily:
        kind = CounterMetricFamily if self.type == "counter" else GaugeMetricFamily
        return kind(self.name, self.help, labels=self.labels)


def _job(name: str, help: str, *labels: str) -> Definition:
    return Definition(name, "counter" if name.endswith("_total") else "gauge", ("namespace", "name", *labels), help)


JOB_EMISSIONS = _job("lacs_job_emissions_grams_total", "Emissions of the job so far.")
JOB_BASELINE = _job("lacs_job_baseline_emissions_grams_total", "Emissions of the same work run at once at full size.")
JOB_NODES_ON = _job("lacs_job_saved_nodes_on_grams", "The saving so far, if the nodes stay on whatever lacs does.")
JOB_ENERGY = _job("lacs_job_energy_joules_total", "Energy of the job so far.")
JOB_COST = _job("lacs_job_cost", "Cost of the job's energy so far. It falls while the price is negative.", "currency")
JOB_BASELINE_COST = _job("lacs_job_baseline_cost", "Cost of the same work run at once at full size.", "currency")
JOB_DESIRED = _job("lacs_job_desired_replicas", "The size asked for.")
JOB_READY = _job("lacs_job_ready_replicas", "Replicas seen ready.")
JOB_WORK = _job("lacs_job_work_done_seconds", "Work done, as time on one replica.")
JOB_PROGRESS = _job("lacs_job_progress_ratio", "The fraction done, where the workload reports it.")
JOB_INTENSITY = _job("lacs_job_intensity_grams_per_kwh", "The reading that the job last acted on.")
JOB_DEADLINE = _job("lacs_job_deadline_timestamp_seconds", "The deadline, in Unix seconds.")
JOB_SLACK = _job("lacs_job_deadline_slack_seconds", "How long an unfinished job could wait and still do cmax in time.")
JOB_INFO = _job("lacs_job_info", "Always 1.", "policy", "signal", "phase", "dry_run")
JOB_CONDITION = _job("lacs_job_condition", "1 while the condition is true, for an unfinished job.", "condition")
JOB_METRICS = (
    JOB_EMISSIONS,
    JOB_BASELINE,
    JOB_NODES_ON,
    JOB_ENERGY,
    JOB_COST,
    JOB_BASELINE_COST,
    JOB_DESIRED,
    JOB_READY,
    JOB_WORK,
    JOB_PROGRESS,
    JOB_INTENSITY,
    JOB_DEADLINE,
    JOB_SLACK,
    JOB_INFO,
    JOB_CONDITION,
)

SIGNAL_METRICS = (
    Definition("lacs_signal_intensity_grams_per_kwh", "gauge", ("signal",), "The latest reading."),
    Definition("lacs_signal_age_seconds", "gauge", ("signal",), "The age of the latest reading."),
    Definition("lacs_signal_ready", "gauge", ("signal",), "1 while the signal has a reading fit to act on."),
    Definition("lacs_signal_requests_total", "counter", ("signal", "result"), "Requests to the provider."),
    Definition("lacs_signal_price_per_kwh", "gauge", ("signal", "currency"), "The price now, if the signal has one."),
)

_TOTAL = ("namespace", "signal", "dry_run")
EMISSIONS = Definition(
    "lacs_emissions_grams_total",
    "counter",
    _TOTAL,
    "Emissions of all jobs. For dry runs, what they would have emitted if steered.",
)
BASELINE = Definition("lacs_baseline_emissions_grams_total", "counter", _TOTAL, "The baselines of all jobs.")
ABOVE_IDLE = Definition(
    "lacs_above_idle_emissions_grams_total", "counter", _TOTAL, "The part of the emissions that is above idle power."
)
BASELINE_ABOVE_IDLE = Definition(
    "lacs_above_idle_baseline_emissions_grams_total",
    "counter",
    _TOTAL,
    "The same for the baselines. The difference is the saving if the nodes stay on.",
)
FINISHED = Definition(
    "lacs_jobs_finished_total",
    "counter",
    ("namespace", "result", "deadline"),
    "Jobs that have ended, by result (succeeded or failed) and deadline (met or missed).",
)
ENERGY = Definition(
    "lacs_energy_joules_total", "counter", _TOTAL, "Energy of all jobs. For dry runs, what they would have used."
)
_MONEY = (*_TOTAL, "currency", "sign")
COST = Definition(
    "lacs_cost_total",
    "counter",
    _MONEY,
    "Cost of all jobs' energy. Prices go negative, so take sign=credit away from sign=charge.",
)
BASELINE_COST = Definition("lacs_baseline_cost_total", "counter", _MONEY, "The same for their baselines.")
TOTAL_METRICS = (EMISSIONS, BASELINE, ABOVE_IDLE, BASELINE_ABOVE_IDLE, ENERGY, COST, BASELINE_COST, FINISHED)

_POOL = ("kind", "namespace", "pool")
POOL_METRICS = (
    Definition(
        "lacs_pool_limit",
        "gauge",
        (*_POOL, "resource"),
        "What a CarbonPool, a ResourceQuota or the nodes hold for our jobs.",
    ),
    Definition("lacs_pool_used", "gauge", (*_POOL, "resource"), "What our jobs hold of it, or have asked for."),
    Definition("lacs_pool_planned", "gauge", (*_POOL, "resource"), "The most that is planned in the coming 24 hours."),
    Definition("lacs_pool_waiting_jobs", "gauge", _POOL, "Its jobs that have the reason WaitingForCapacity."),
    Definition("lacs_pool_overcommitted", "gauge", _POOL, "1 while it is too small for every job's deadline."),
    Definition("lacs_pool_fallbacks_total", "counter", (), "Plans that failed or overran, and went by deadline alone."),
)

RECONCILE_DURATION = Definition("lacs_reconcile_duration_seconds", "histogram", (), "Time to reconcile one object.")
RECONCILE_ERRORS = Definition("lacs_reconcile_errors_total", "counter", (), "Reconciles that failed and are retried.")
RESIZES = Definition("lacs_resizes_total", "counter", (), "Changes of size written to workloads.")
QUEUE_DEPTH = Definition("lacs_queue_depth", "gauge", (), "Objects that are due and wait for a worker.")
QUEUE_OLDEST = Definition("lacs_queue_oldest_seconds", "gauge", (), "How long the first of those has waited.")
LEDGER_ERRORS = Definition(
    "lacs_ledger_errors_total",
    "counter",
    ("store",),
    "Writes to the ledger that failed, by store (reports or database).",
)
LEADER = Definition("lacs_leader", "gauge", (), "1 in the process that steers, and 0 in a standby.")
PAUSED = Definition("lacs_paused", "gauge", ("namespace",), "1 during `lacs pause`. The namespace is empty for all.")
OPERATOR_METRICS = (
    PAUSED,
    RECONCILE_DURATION,
    RECONCILE_ERRORS,
    RESIZES,
    QUEUE_DEPTH,
    QUEUE_OLDEST,
    LEADER,
    LEDGER_ERRORS,
)

ALL = (*JOB_METRICS, *SIGNAL_METRICS, *TOTAL_METRICS, *POOL_METRICS, *OPERATOR_METRICS)
