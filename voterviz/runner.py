"""Running a plan to its end from a script, a notebook or the command line."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from voterviz.errors import InputError
from voterviz.experiments.plan import Plan, R
from voterviz.experiments.recording import Recording
from voterviz.jobs import Job, Pool
from voterviz.limits import Limits

MOST_WORKERS = 1024


@contextmanager
def running(plan: Plan[R], workers: int | None) -> Iterator[Job]:
    """Run the plan on threads of its own, which stop when the block is left, as on Ctrl-C."""
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers cannot be {workers!r}. It must be from 1 to {MOST_WORKERS}.")
    pool = Pool(workers)
    try:
        Limits().check(plan.cost, pool.workers)
        job = pool.submit(plan.tasks())
        yield job
        if job.error:
            raise job.error
    finally:
        pool.close()


def execute(plan: Plan[R], workers: int | None = None, progress: bool = False) -> R:
    """The finished result. With ``progress``, long work shows a bar on standard error."""
    with running(plan, workers) as job:
        _wait(job, plan.settings.kind, progress)
    return plan.summarise(job.outputs)


def _wait(job: Job, title: str, progress: bool) -> None:
    # A single run has no known length, so count its sweeps.
    total, unit = (job.total, "task") if job.total > 1 else (None, " sweeps")
    with tqdm(
        desc=title, total=total, unit=unit, delay=1, disable=not progress, file=sys.stderr
    ) as bar:
        while not job.wait(0.1):
            done = len(job.outputs)
            if isinstance(recording := job.partial, Recording):
                done = recording.samples[-1].updates // recording.moments.nodes
            bar.update(done - bar.n)
        bar.update((total or bar.n) - bar.n)


def stream(plan: Plan[R], workers: int | None = None, seconds: float = 0.5) -> Iterator[R]:
    """Ever fuller results, one every ``seconds`` at most, ending with the finished one."""
    with running(plan, workers) as job:
        while not job.wait(seconds):
            outputs = dict(job.outputs)
            if isinstance(job.partial, Recording):
                outputs = {0: job.partial}
            if outputs:
                yield plan.summarise(outputs)
    yield plan.summarise(job.outputs)
