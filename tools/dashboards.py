"""The Grafana dashboards.

Series that describe a job or a signal go through `max`, since for a moment after a failover two pods have them.
The namespace totals are counters of each process, so their increases are summed.
"""

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, table, timeseries
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as styles
from grafana_foundation_sdk.models import dashboard as models
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

FOLDER = "charts/lacs-operator/files/dashboards"

_SOURCE = models.DataSourceRef(type_val="prometheus", uid="${datasource}")
_GRAMS = "massg"
_INTENSITY = "suffix: g/kWh"
_NODES_ON = "What is saved if the nodes stay on whatever lacs does, so that only power above idle moves."
_FLEET = 'namespace=~"$namespace"'
_JOB = 'namespace="$namespace", name="$name"'


def files() -> dict[str, str]:
    encoder = JSONEncoder(sort_keys=True, indent=2)
    boards = [board.build() for board in (_fleet(), _job(), _operator())]
    return {f"{FOLDER}/{board.uid}.json": encoder.encode(board) + "\n" for board in boards}


def _fleet() -> dashboard.Dashboard:
    def grams(counter: str, total: str = "sum", over: str = "$__range", dry_run: str = "false") -> str:
        return f'{total}(increase(lacs_{counter}_grams_total{{{_FLEET}, dry_run="{dry_run}"}}[{over}]))'

    def saved(total: str = "sum", dry_run: str = "false", part: str = "") -> str:
        return " - ".join(grams(part + each, total, dry_run=dry_run) for each in ("baseline_emissions", "emissions"))

    def energy(total: str = "sum") -> str:
        return f'{total}(increase(lacs_energy_joules_total{{{_FLEET}, dry_run="false"}}[$__range])) / 3600000'

    def money(counter: str) -> str:
        """By currency, since two are never added."""
        charge, credit = (
            f'sum by (currency) (increase(lacs_{counter}_total{{{_FLEET}, dry_run="false", sign="{sign}"}}[$__range]))'
            for sign in ("charge", "credit")
        )
        return f"({charge} - {credit})"

    def finished(total: str, outcome: str = "") -> str:
        return f"{total}(increase(lacs_jobs_finished_total{{{_FLEET}{outcome}}}[$__range]))"

    def on_time(total: str = "sum") -> str:
        met = finished(total, ', result="succeeded", deadline="met"')
        return f"({met} or 0 * {finished(total)}) / ({finished(total)} > 0)"

    def per_hour(counter: str) -> str:
        return f'3600 * sum(rate(lacs_{counter}_grams_total{{{_FLEET}, dry_run="false"}}[$__rate_interval]))'

    def pools(metric: str) -> str:
        """A CarbonPool has no namespace, and is always shown."""
        return f'max by (namespace, pool, resource) (lacs_pool_{metric}{{namespace=~"$namespace|"}})'

    limit = "{{namespace}} {{pool}}"
    by_namespace = "sum by (namespace) "
    namespaces = _choice("namespace", "lacs_emissions_grams_total").multi(True).include_all(True).all_value(".*")
    job_link = (
        "/d/lacs-job?${datasource:queryparam}&var-namespace=${__data.fields.namespace}&var-name=${__data.fields.name}"
    )
    return (
        _dashboard("lacs-fleet", "lacs / Fleet", "now-7d")
        .with_variable(namespaces)
        .with_panel(
            _figure("Saved", _GRAMS, saved()).description(
                "Against the same work started at once, at full size. A loss is negative. Dry runs are left out."
            )
        )
        .with_panel(_figure("Saved if nodes stay on", _GRAMS, saved(part="above_idle_")).description(_NODES_ON))
        .with_panel(_figure("Share saved", "percentunit", f"({saved()}) / ({grams('baseline_emissions')} > 0)"))
        .with_panel(_figure("Emitted", _GRAMS, grams("emissions")))
        .with_panel(
            _figure("On time", "percentunit", on_time()).description(
                "Of the jobs that finished, those that succeeded by their deadline."
            )
        )
        .with_panel(_figure("Jobs finished", "none", f"round({finished('sum')})"))
        .with_panel(
            _figure("Dry runs would save", _GRAMS, saved(dry_run="true")).description(
                "An estimate, which is never added to the saving."
            )
        )
        .with_panel(
            _figure("Dry runs, if nodes stay on", _GRAMS, saved(dry_run="true", part="above_idle_")).description(
                _NODES_ON
            )
        )
        .with_panel(_figure("Energy", "kwatth", energy()))
        .with_panel(_money("Cost", money("cost")).span(6))
        .with_panel(_money("Money saved", f"{money('baseline_cost')} - {money('cost')}").span(6))
        .with_panel(
            _graph(
                "Emissions an hour",
                _GRAMS,
                {"Emitted": per_hour("emissions"), "Had the work started at once": per_hour("baseline_emissions")},
            )
        )
        .with_panel(
            _graph(
                "Jobs by phase",
                "none",
                {"{{phase}}": f"count by (phase) (max by (namespace, name, phase) (lacs_job_info{{{_FLEET}}}))"},
            )
        )
        .with_panel(
            _table(
                "By namespace",
                {
                    "Saved": (_GRAMS, saved(by_namespace)),
                    "If nodes stay on": (_GRAMS, saved(by_namespace, part="above_idle_")),
                    "Emitted": (_GRAMS, grams("emissions", by_namespace)),
                    "Energy": ("kwatth", energy(by_namespace)),
                    "Finished": ("none", f"round({finished(by_namespace)})"),
                    "On time": ("percentunit", on_time(by_namespace)),
                },
            )
        )
        .with_panel(
            _table(
                "The 20 jobs with the least slack",
                {
                    "Slack": (
                        "s",
                        f"bottomk(20, max by (namespace, name) (lacs_job_deadline_slack_seconds{{{_FLEET}}}))",
                    )
                },
            ).override_by_name("name", [_property("links", [{"title": "Open this job", "url": job_link}])])
        )
        .with_row(dashboard.Row("Quotas and pools"))
        .with_panel(
            _graph(
                "Share of the limit",
                "percentunit",
                {
                    f"{limit} {{{{resource}}}}": f"{pools('used')} / ({pools('limit')} > 0)",
                    f"{limit} {{{{resource}}}}, planned peak": f"{pools('planned')} / ({pools('limit')} > 0)",
                },
            ).span(8)
        )
        .with_panel(_graph("Jobs waiting for capacity", "none", {limit: pools("waiting_jobs")}).span(8))
        .with_panel(_graph("Overcommitted", "bool", {limit: pools("overcommitted")}).span(8))
    )


def _job() -> dashboard.Dashboard:
    def job(metric: str) -> str:
        return f"max(lacs_job_{metric}{{{_JOB}}})"

    emitted, baseline = job("emissions_grams_total"), job("baseline_emissions_grams_total")
    return (
        _dashboard("lacs-job", "lacs / Job", "now-24h")
        .with_variable(_choice("namespace", "lacs_job_info"))
        .with_variable(_choice("name", 'lacs_job_info{namespace="$namespace"}'))
        .with_panel(_word("Phase", f"max by (phase) (lacs_job_info{{{_JOB}}})", "{{phase}}").span(3))
        .with_panel(_figure("Deadline", "dateTimeAsLocal", f"1000 * {job('deadline_timestamp_seconds')}"))
        .with_panel(_figure("Work done", "s", job("work_done_seconds")).description("In time on one replica."))
        .with_panel(_figure("Energy", "kwatth", f"{job('energy_joules_total')} / 3600000").span(3))
        .with_panel(_figure("Emitted", _GRAMS, emitted).span(3))
        .with_panel(
            _figure("Saved", _GRAMS, f'({baseline} - {emitted}) and on () lacs_job_info{{{_JOB}, dry_run="false"}}')
            .description("Against the same work started at once, at full size. A dry run shows none.")
            .span(3)
        )
        .with_panel(_figure("Saved if nodes stay on", _GRAMS, job("saved_nodes_on_grams")).description(_NODES_ON))
        .with_panel(
            _graph(
                "Intensity and replicas",
                "none",
                {
                    "Intensity": job("intensity_grams_per_kwh"),
                    "Replicas wanted": job("desired_replicas"),
                    "Replicas ready": job("ready_replicas"),
                },
            )
            .span(24)
            .line_interpolation(styles.LineInterpolation.STEP_AFTER)
            .override_by_name("Intensity", _right_axis(_INTENSITY))
            .override_by_name("Replicas ready", [_property("custom.fillOpacity", 25)])
        )
        .with_panel(
            _graph(
                "Progress against the deadline",
                "percentunit",
                {"Progress": job("progress_ratio"), "Slack": job("deadline_slack_seconds")},
            )
            .description("Slack is how long the job could still wait and finish on time. Below 0 it may be late.")
            .override_by_name("Slack", _right_axis("s"))
        )
        .with_panel(_graph("Emissions so far", _GRAMS, {"Emitted": emitted, "Had the work started at once": baseline}))
        .with_panel(
            _graph("Conditions", "bool", {"{{condition}}": f"max by (condition) (lacs_job_condition{{{_JOB}}})"})
            .span(24)
            .line_interpolation(styles.LineInterpolation.STEP_AFTER)
        )
    )


def _operator() -> dashboard.Dashboard:
    def rate(counter: str) -> str:
        return f"sum(rate(lacs_{counter}[$__rate_interval]))"

    def quantile(share: float) -> str:
        buckets = "sum by (le) (rate(lacs_reconcile_duration_seconds_bucket[$__rate_interval]))"
        return f"histogram_quantile({share}, {buckets})"

    def ours(series: str) -> dict[str, str]:
        return {"{{instance}}": f"{series} and on (job, instance) lacs_leader"}

    def signals(metric: str) -> dict[str, str]:
        return {"{{signal}}": f'max by (signal) (lacs_signal_{metric}{{signal=~"$signal"}})'}

    requests = 'sum by (signal, result) (rate(lacs_signal_requests_total{signal=~"$signal"}[$__rate_interval]))'
    return (
        _dashboard("lacs-operator", "lacs / Operator and signals", "now-6h")
        .with_variable(_choice("signal", "lacs_signal_ready").multi(True).include_all(True).all_value(".*"))
        .with_row(dashboard.Row("Signals"))
        .with_panel(_graph("Intensity", _INTENSITY, signals("intensity_grams_per_kwh")))
        .with_panel(_graph("Usable", "bool", signals("ready")))
        .with_panel(_graph("Age of the reading", "s", signals("age_seconds")))
        .with_panel(_graph("Requests a minute", "none", {"{{signal}}: {{result}}": f"60 * {requests}"}))
        .with_row(dashboard.Row("Operator"))
        .with_panel(_graph("Leader", "bool", {"{{instance}}": "lacs_leader"}))
        .with_panel(
            _graph(
                "Queue", "none", {"Depth": "max(lacs_queue_depth)", "Longest wait": "max(lacs_queue_oldest_seconds)"}
            ).override_by_name("Longest wait", _right_axis("s"))
        )
        .with_panel(
            _graph(
                "Activity",
                "ops",
                {
                    "Reconciles": rate("reconcile_duration_seconds_count"),
                    "Errors": rate("reconcile_errors_total"),
                    "Resizes": rate("resizes_total"),
                },
            )
        )
        .with_panel(_graph("Time a reconcile", "s", {"Median": quantile(0.5), "99th percentile": quantile(0.99)}))
        .with_panel(_graph("Memory", "bytes", ours("process_resident_memory_bytes")))
        .with_panel(_graph("Share of a core", "percentunit", ours("rate(process_cpu_seconds_total[$__rate_interval])")))
    )


def _dashboard(uid: str, title: str, since: str) -> dashboard.Dashboard:
    others = dashboard.DashboardLink("lacs").type(models.DashboardLinkType.DASHBOARDS).tags(["lacs"]).keep_time(True)
    return (
        dashboard.Dashboard(title)
        .uid(uid)
        .tags(["lacs"])
        .time(since, "now")
        .refresh("1m")
        .tooltip(models.DashboardCursorSync.CROSSHAIR)
        .link(others)
        .with_variable(dashboard.DatasourceVariable("datasource").label("Data source").type("prometheus"))
    )


def _choice(label: str, series: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(label)
        .label(label.capitalize())
        .datasource(_SOURCE)
        .query(f"label_values({series}, {label})")
        .refresh(models.VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(models.VariableSort.ALPHABETICAL_ASC)
    )


def _stat(title: str, query: prometheus.Dataquery) -> stat.Panel:
    return (
        stat.Panel()
        .title(title)
        .span(4)
        .height(4)
        .datasource(_SOURCE)
        .with_target(query.instant().ref_id("A"))
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .color_mode(styles.BigValueColorMode.NONE)
        .graph_mode(styles.BigValueGraphMode.NONE)
    )


def _figure(title: str, unit: str, expression: str) -> stat.Panel:
    return _stat(title, prometheus.Dataquery().expr(expression)).unit(unit)


def _money(title: str, expression: str) -> stat.Panel:
    query = prometheus.Dataquery().expr(expression).legend_format("{{currency}}")
    panel = _stat(title, query).unit("none").decimals(2).text_mode(styles.BigValueTextMode.VALUE_AND_NAME)
    return panel.no_value("No signal has a price")


def _word(title: str, expression: str, legend: str) -> stat.Panel:
    query = prometheus.Dataquery().expr(expression).legend_format(legend)
    return _stat(title, query).unit("none").text_mode(styles.BigValueTextMode.NAME)


def _graph(title: str, unit: str, expressions: dict[str, str]) -> timeseries.Panel:
    """`expressions` is keyed by legend."""
    panel = timeseries.Panel().title(title).span(12).height(8).datasource(_SOURCE).unit(unit).axis_soft_min(0)
    for index, (legend, expression) in enumerate(expressions.items()):
        panel.with_target(prometheus.Dataquery().expr(expression).legend_format(legend).range().ref_id(_ref(index)))
    return panel.legend(common.VizLegendOptions().show_legend(True)).tooltip(
        common.VizTooltipOptions().mode(styles.TooltipDisplayMode.MULTI)
    )


def _table(title: str, columns: dict[str, tuple[str, str]]) -> table.Panel:
    """`columns` gives each heading its unit and expression."""
    panel = table.Panel().title(title).span(12).height(10).datasource(_SOURCE)
    headings = {}
    for index, (heading, (unit, expression)) in enumerate(columns.items()):
        query = prometheus.Dataquery().expr(expression).instant().format(PromQueryFormat.TABLE).ref_id(_ref(index))
        panel.with_target(query).override_by_name(heading, [_property("unit", unit)])
        headings["Value" if len(columns) == 1 else f"Value #{_ref(index)}"] = heading
    organize = {"excludeByName": {"Time": True}, "renameByName": headings}
    return panel.with_transformation(models.DataTransformerConfig(id_val="merge", options={})).with_transformation(
        models.DataTransformerConfig(id_val="organize", options=organize)
    )


def _right_axis(unit: str) -> list[models.DynamicConfigValue]:
    return [_property("unit", unit), _property("custom.axisPlacement", "right")]


def _property(name: str, value: object) -> models.DynamicConfigValue:
    return models.DynamicConfigValue(id_val=name, value=value)


def _ref(index: int) -> str:
    return chr(ord("A") + index)
