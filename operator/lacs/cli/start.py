"""`lacs start`: runs one job now."""

import click

from lacs.api.job import RUN_NOW
from lacs.cli.kubectl import Scope, with_cluster
from lacs.cli.runs import NAME_HELP, find_run
from lacs.cli.terminal import printable
from lacs.controller.jobs.snapshot import Job
from lacs.controller.restore import read_target
from lacs.controller.start import run_at_full_size, start_held
from lacs.kube.errors import ApiError
from lacs.model.clock import Timeline
from lacs.model.errors import LacsError
from lacs.model.manifest import Ref
from lacs.workloads.held import is_held


@click.command("start", epilog=NAME_HELP)
@click.argument("name")
@with_cluster(many=False)
async def command(scope: Scope, name: str) -> None:
    """Run a waiting job now, whatever the carbon.

    It runs at full size until it ends. Later runs of its schedule wait as before. This works while the operator
    is down.
    """
    run, kube = await find_run(scope, name), scope.kube
    if run.job is None and run.workload and is_held(run.workload):
        await start_held(kube, run.workload)
        click.echo(printable(f"{Ref.of(run.workload)}: started"))
        return
    job = Job.of(run.scaled_job(), Timeline())
    if job.status.finished:
        raise LacsError("Finished", f"{job.ownership.ref} has already finished, so there is nothing to start.")
    if job.status.reason == "Suspended":
        raise LacsError("Suspended", f"Someone else has suspended {job.ownership.ref}. Set its spec.suspend to false.")
    # A run that cannot be interrupted needs no more than its start, and so keeps the saving of its wait so far.
    only_starts = job.ownership.keeps_size
    if not only_starts or "override" in job.manifest["spec"]:
        await kube.patch(job.ref, RUN_NOW)
    try:
        started = job.status.target is not None and await run_at_full_size(kube, job)
        if job.ownership.is_labelled and (target := await read_target(kube, job.manifest)) and is_held(target.manifest):
            started = bool(await start_held(kube, target.manifest))
    except ApiError as error:
        if only_starts or error.status != 403:
            raise
        started = False  # The operator has the right to.
    outcome = "already running" if only_starts and not started else "started"
    click.echo(printable(f"{job.ownership.ref}: {outcome}"))
