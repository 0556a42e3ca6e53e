"""What the commands that compute do. ``given`` holds the flags that were typed, as text."""

import json
from typing import Any

import param

from voterviz import api, export
from voterviz.cli import interrupts
from voterviz.cli.console import plain_notices, say
from voterviz.cli.outputs import Outputs
from voterviz.errors import InputError
from voterviz.experiments.catalogue import prepare
from voterviz.experiments.result import Result
from voterviz.notes import kind_of
from voterviz.running import runner
from voterviz.running.checkpoint import CheckpointError
from voterviz.settings import Settings, fields

_WORKERS = param.Integer(None, bounds=(1, runner.MOST_WORKERS))


def perform(command: str, given: dict[str, Any]) -> None:
    workers = fields.parse("workers", _WORKERS, given.pop("workers", None))
    work = {"workers": workers, "progress": not given.pop("quiet", False)}
    as_json = given.pop("json", False)
    with plain_notices(api.NoEffectWarning):
        if command == "reproduce":
            _reproduce(given, work, as_json)
        else:
            _experiment(command, given, work, as_json)


def _reproduce(given: dict[str, Any], work: dict[str, Any], as_json: bool) -> None:
    _, seed = Settings.parse("seed", given.get("seed"))
    from voterviz.reproduce import reproduce

    interrupts.work_begins()
    found = reproduce(given["out"], quick=given.get("quick", False), seed=seed, **work)
    print(json.dumps(found.model_dump(mode="json")) if as_json else found.markdown())


def _experiment(kind: str, given: dict[str, Any], work: dict[str, Any], as_json: bool) -> None:
    outputs = Outputs.checked(kind, given)
    scheduler = given.pop("scheduler", None)
    _, seed = Settings.parse("seed", given.pop("seed", None))
    saved_seed = runner.saved_seed(outputs.checkpoint)
    plan = api.plan(kind, seed=saved_seed if seed is None else seed, **given)
    outputs.check_method(plan.settings)
    if outputs.needs_voters:  # keep them now, and the run need not be made twice
        plan = prepare(plan.settings, pictured=True)

    def deliver(result: Result) -> None:
        for note in result.notes:
            say(f"{'WARNING' if kind_of(note) == 'warning' else 'Note'}: {note}")
        if saved_seed is not None:
            say(f"Resumed from {outputs.checkpoint}, with seed {result.seed}.")
        elif seed is None:
            say(f"The seed was drawn. Add --seed {result.seed} to repeat this result.")
        try:
            outputs.save(result, work["progress"])
        finally:  # if a file cannot be written, the numbers are still not lost
            print(export.to_json(result) if as_json else export.to_text(result) + "\n", end="")

    interrupts.work_begins()
    succeeded = False
    try:
        deliver(runner.execute(plan, **work, scheduler=scheduler, checkpoint=outputs.checkpoint))
        succeeded = True
    except runner.Interrupted as stop:
        if stop.result is not None:
            deliver(stop.result)
            if outputs.checkpoint:
                say(f"The work so far is in {outputs.checkpoint}. Repeat the command to go on.")
        raise
    except CheckpointError as error:
        if outputs.checkpoint_is_ours:
            raise InputError(f"{error} Or delete it, to start afresh.") from None
        raise
    finally:
        outputs.tidy(succeeded)
