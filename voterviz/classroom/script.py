"""A room that follows a lecture. Each step says what is to be on screen, so any can follow any."""

from voterviz.classroom.activity import Activity
from voterviz.classroom.living_network import LivingNetwork
from voterviz.classroom.predict import Predict
from voterviz.classroom.room import Room
from voterviz.classroom.runs import EveryoneRuns
from voterviz.errors import InputError, quoted
from voterviz.lessons.lecture import Step
from voterviz.lessons.library import library


def _latest(room: Room, origin: str) -> Activity | None:
    return next((own for own in reversed(room.activities) if own.origin == origin), None)


def _new(room: Room, lecture: str, step: Step) -> Activity:
    if step.poll and isinstance(vote := _latest(room, f"{lecture}/{step.earlier}"), Predict):
        return vote.again()
    if step.poll:
        return Predict.asking(step.poll, step.experiment)
    if step.kind == "runs" and step.experiment:
        return EveryoneRuns.of(step.experiment.full_settings(), (step.lesson, step.experiment.tab))
    return LivingNetwork.of(step.shape, len(room.seat_numbers()))


def follow(room: Room, lecture: str, number: int) -> None:
    """Go to a step, counted from 1. An activity that was left comes back with its answers."""
    found = library().lectures.get(lecture)
    if not (found and 1 <= number <= len(found.steps)):
        raise InputError(f"The lecture {quoted(lecture)} has been changed or removed. Reload it.")
    step = found.steps[number - 1]
    room.mark_step(lecture, number)
    origin = f"{lecture}/{step.activity}"
    activity = _latest(room, origin)
    if isinstance(activity, LivingNetwork) and step.stage == "open" and activity.is_outgrown:
        activity = None  # the lecturer had looked ahead, before the room filled
    if activity or not step.activity:
        room.show(activity.number if activity else None)
    else:
        room.show_lobby()  # in case it is refused
        activity = _new(room, lecture, step)
        activity.origin, activity.lesson, activity.heading = origin, step.lesson, step.title
        room.start(activity)
    if activity:
        if activity.has_theory != step.has_theory:
            activity.has_theory = step.has_theory
            room.refresh()
        activity.set_stage(step.stage)
