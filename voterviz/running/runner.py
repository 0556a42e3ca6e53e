"""Running a plan to its end from a script, a notebook or the command line."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

from tqdm import tqdm

from voterviz.compute.jit import COMPILER, COMPILING
from voterviz.compute.jobs import Job, Pool
from voterviz.compute.limits import Limits
from voterviz.errors import InputError
from voterviz.experiments.plan import Plan, R
from voterviz.experiments.recording import Recording
from voterviz.experiments.result import Result
from voterviz.running import checkpoint as checkpoints
from voterviz.running import cluster

MOST_WORKERS = 1024

AnyJob = Job | cluster.ClusterJob


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came. ``result`` holds what was done by then, or None if nothing was."""

    def __init__(self, result: Result | None = None) -> None:
        super().__init__()
        self.result = result


def execute(
    plan: Plan[R],
    workers: int | None = None,
    progress: bool = False,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
) -> R:
    """The finished result. With ``progress``, long work shows a bar on standard error.

    A scaling sweep may run on the Dask cluster whose address is ``scheduler``, and may save as it
    goes to the file ``checkpoint``, from which it also resumes. Neither changes its numbers.
    """
    _check_options(plan, workers, scheduler, checkpoint)
    saved = None
    if checkpoint is not None:
        saved = checkpoints.Checkpoint(checkpoint, plan.settings, plan.specimens)
    job: AnyJob | None = None
    try:
        with _start(plan, workers, scheduler, saved.outputs if saved else {}) as job:
            _wait(job, plan.settings.kind, progress, saved)
    except KeyboardInterrupt:
        raise Interrupted(so_far(plan, job) if job else None) from None
    finally:
        if saved and job:
            saved.save(job.outputs)
    return plan.summarise(job.outputs)


def saved_seed(checkpoint: str | Path | None) -> int | None:
    """The seed of the sweep in this checkpoint, or None if there is no such file yet."""
    saved = None if checkpoint is None else checkpoints.read(checkpoint)
    return saved.seed if saved else None


def stream(plan: Plan[R], workers: int | None = None, seconds: float = 0.5) -> Iterator[R]:
    """Ever fuller results, one every ``seconds`` at most, ending with the finished one."""
    with running(plan, workers) as job:
        while not job.wait(seconds):
            if result := so_far(plan, job):
                yield result
    yield plan.summarise(job.outputs)


@contextmanager
def running(
    plan: Plan[R], workers: int | None, done: Mapping[int, Any] | None = None
) -> Iterator[Job]:
    """Run the plan on threads of its own, which stop when the block is left, as on Ctrl-C."""
    _check_workers(workers)
    pool = Pool(workers)
    try:
        job = pool.submit(plan.tasks(), done=done, at_once=Limits().check(plan.cost, pool.workers))
        yield job
        if job.error:
            raise job.error
    finally:
        pool.close()


def _check_workers(workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers cannot be {workers!r}. It must be from 1 to {MOST_WORKERS}.")


def _check_options(
    plan: Plan[R], workers: int | None, scheduler: str | None, checkpoint: str | Path | None
) -> None:
    _check_workers(workers)
    for name, value in (("scheduler", scheduler), ("checkpoint", checkpoint)):
        if value is not None and plan.settings.kind != "scaling":
            raise InputError(
                f"Only 'scaling' can use a {name}, and this is '{plan.settings.kind}'. "
                "Leave it out."
            )
    if workers is not None and scheduler is not None:
        raise InputError(
            f"workers is {workers}, but with a scheduler the cluster's own workers do the work. "
            "Give only one of them."
        )


def _start(
    plan: Plan[R], workers: int | None, scheduler: str | None, done: Mapping[int, Any]
) -> AbstractContextManager[AnyJob]:
    if scheduler is None:
        return running(plan, workers, done)
    return cluster.running(scheduler, plan.tasks(), plan.cost, done)


def so_far(plan: Plan[R], job: AnyJob) -> R | None:
    """The result of the work that is done by now, if any is."""
    outputs = {0: job.partial} if isinstance(job.partial, Recording) else dict(job.outputs)
    return plan.summarise(outputs) if outputs else None


def _wait(job: AnyJob, title: str, progress: bool, saved: checkpoints.Checkpoint | None) -> None:
    # A single run has no known length, so count its sweeps.
    total, unit = (None, " sweeps") if title == "run" else (job.total, "task")
    has_explained = False
    with tqdm(
        desc=title,
        total=total,
        initial=len(job.outputs),
        unit=unit,
        delay=1,
        disable=not progress,
        file=sys.stderr,
    ) as bar:
        while not job.wait(0.1):
            if progress and not has_explained and COMPILER.is_busy:
                has_explained = True
                bar.clear()
                print(COMPILING, file=sys.stderr)
            if COMPILER.is_busy and not (job.outputs or job.partial):
                continue  # "0 sweeps" would only puzzle
            done = len(job.outputs)
            if isinstance(recording := job.partial, Recording):
                done = recording.samples[-1].updates // recording.moments.nodes
            bar.update(done - bar.n)
            if saved:
                saved.save_if_due(job.outputs)
        bar.update((total or bar.n) - bar.n)
