"""Nothing stops a class: not slow runs, intruders, a full server, its disk or an upgrade."""

import asyncio
import csv
import io
import json
import shutil
import sqlite3
import time
from pathlib import Path

import pytest
from seat_client import Client, Phone, Projector
from seating import room_of, sees

from voterviz.classroom import building, doorkeeper, runs, store
from voterviz.server import throttle
from voterviz.server.classes import hall

RELEASED = Path(__file__).parent.parent / "classroom" / "v1"


@pytest.fixture(autouse=True)
def quick_clock(monkeypatch):
    monkeypatch.setattr(hall, "TICK_SECONDS", 0.02)
    monkeypatch.setattr(throttle, "DELAY_SECONDS", 0.05)


def test_runs_that_would_take_too_long_wait_for_the_lecturer(play):
    async def scene(_site, url):
        projector, [phone] = await room_of(url, 1)
        await projector.ask("runs", query="network=lattice&dim=1&size=5000")
        await sees(phone, "Run<")
        await phone.press(0)
        await sees(projector, "would take the class", "html slide")
        await sees(phone, "Waiting for the lecturer")
        offer = projector.state["onward"]["interlude"]
        await projector.ask(offer["action"], offer["value"])
        await sees(phone, "sweeps.")
        [row] = (await projector.results())[0]["seats"]
        assert offer["label"] == f"Use N = {row['nodes']:,}" and row["nodes"] < 5000

    play(scene)


def test_the_activity_on_screen_goes_first_and_another_can_be_abandoned(play, monkeypatch):
    quick, is_stuck = runs._run, [True]

    def stuck_at_61(settings):
        while is_stuck[0] and settings.size == 61:
            time.sleep(0.002)
            yield
        return (yield from quick(settings))

    monkeypatch.setattr(runs, "_run", stuck_at_61)

    async def scene(site, url):
        projector, [phone] = await room_of(url, 1)
        await projector.ask("rehearse", 1)
        await projector.ask("runs", query="size=61")
        await sees(projector, "with 40 still running", "html status")
        await projector.ask("runs", query="size=62")
        await sees(phone, "N = 62")
        await phone.press(0)
        await sees(phone, "won</b>")
        await projector.ask("show", 0)
        await projector.ask("abandon", 1)
        await sees(projector, "with 40 abandoned", "html status")
        workshop = site.hall.building.rooms[projector.url[-6:]]._workshop
        assert all(order.activity == 1 for order in workshop._running.values())
        assert (await projector.results())[0]["mean_time"] is None
        is_stuck[0] = False
        await projector.ask("abandon", 0)
        await projector.until(lambda: "with" not in projector.state["html status"])
        assert (await projector.results())[0]["mean_time"]

    play(scene)


def test_one_action_clears_out_intruders_and_keeps_the_class(play, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(doorkeeper, "time", type("Clock", (), {"monotonic": lambda: now[0]}))

    async def scene(_site, url):
        projector, campus = await room_of(url, 0)
        for _ in range(50):  # all from the one address
            now[0] += 0.05
            campus.append(await Phone(projector.url).connect())
        now[0] += 5
        unlucky, *intruders = [await Phone(projector.url).connect() for _ in range(50)]
        assert "full" in (await Phone(projector.url).connect()).errors[0]
        await projector.ask("predict", "star")
        for phone, choice in ((campus[0], 1), (unlucky, 1), (intruders[0], 0)):
            await sees(phone, "up win")
            await phone.press(choice)

        for _ in range(2):  # a double click
            await projector.ask("clear-out", "")
        assert "<b>50</b> in the room" in projector.state["html count"]
        assert (await projector.results())[0]["votes"] == [0, 1, 0]
        assert "left out: 50" in projector.state["notice"]
        await unlucky.until(lambda: not unlucky.is_connected)
        name, word = unlucky.state["name"], projector.state["html badge"].split("<b>")[1][:4]
        for phone in (intruders[1], newcomer := Phone(projector.url)):
            phone.greeting["word"] = "AAAA"
            assert (await phone.connect()).state == {"needs": "word"}
        for phone in (unlucky, newcomer):
            phone.greeting["word"] = word.lower()
            await phone.connect()
        assert unlucky.state["name"] == name and newcomer.state["name"]
        assert (await projector.results())[0]["votes"] == [0, 2, 0]
        assert all(phone.is_connected for phone in campus)

        await projector.ask("clear-out", word)
        assert "No seat stands out" in projector.errors[0]
        await projector.ask("check-all", word)
        assert "<b>0</b> in the room" in projector.state["html count"]
        await projector.ask("export", "csv")
        assert "Let them all back" in projector.errors[-1]
        await projector.ask("readmit")
        assert (await projector.results())[0]["votes"] == [1, 2, 0]

    play(scene, max_seats=100)


def test_rooms_that_nobody_is_in_give_way_and_keep_their_results(play, monkeypatch):
    async def leave(site, *clients):
        for client in clients:
            await client.drop()
        while site.hall.listeners(site.hall.building.rooms[clients[0].url[-6:]]):
            await asyncio.sleep(0.01)

    async def scene(site, url):
        used, [phone] = await room_of(url, 1)
        await used.ask("predict", "star")
        await sees(phone, "up win")
        await phone.press(1)
        empty, _ = await room_of(url, 0)
        assert "in progress" in (await Projector(url).connect()).errors[0]
        await leave(site, used, phone)
        await leave(site, empty)
        waiting = [await Projector(url).connect() for _ in range(2)]
        assert all(own.is_connected for own in waiting)
        assert (await empty.connect()).socket.close_code == hall.ENDED
        assert (await (await used.connect()).results())[0]["votes"] == [0, 1, 0]
        monkeypatch.setattr(building, "EMPTY_SECONDS", 0)
        assert (await Projector(url).connect()).is_connected and used.is_connected

    play(scene, max_rooms=2)


@pytest.mark.parametrize(
    ("guard", "given", "leads"), [("lead", "lead", True), ("lead", "no", False), (None, "", False)]
)
def test_the_lecturer_s_password_leads_a_room_from_any_browser(play, guard, given, leads):
    async def scene(_site, url):
        projector, _ = await room_of(url, 0, guard or "")
        hello = {"secret": "y" * 32, "password": given, "reclaim": True}
        other = await Client(projector.url, hello).connect()
        assert ("activity" in other.state) == leads == (not other.errors)
        await projector.drop()
        assert "activity" in (await projector.connect()).state

    play(scene, lecturer_password=guard)


def test_a_class_goes_on_while_its_file_is_locked_and_the_lecturer_is_told(play, tmp_path):
    async def scene(_site, url):
        projector, [phone] = await room_of(url, 1)
        other = sqlite3.connect(tmp_path / store.FILE_NAME, isolation_level=None)
        other.execute("BEGIN EXCLUSIVE")
        await projector.ask("runs", query="size=100")
        await sees(phone, "Run<")
        await phone.press(0)
        await sees(phone, "won</b>")
        await projector.drop()
        await sees(await projector.connect(), "has locked", "html trouble")
        assert (await projector.results())[0]["started"] == 1
        other.close()
        await projector.until(lambda: not projector.state["html trouble"].strip())
        return projector.url[-6:]

    code = play(scene, data=tmp_path)
    assert store.Store(tmp_path).claim(code)["entry/0/0"]["time"] > 0


def holds(new, old):
    """Whether all that the old has is in the new."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def test_a_class_that_the_first_format_stored_opens_whole(play, tmp_path):
    shutil.copy(RELEASED / store.FILE_NAME, tmp_path)
    with sqlite3.connect(tmp_path / store.FILE_NAME) as db:
        db.execute("UPDATE rooms SET used = ?", [time.time()])

    async def scene(_site, url):
        projector = Projector(url)
        projector.url = projector.url[:-6] + "BCDFGH"
        projector.greeting = {"secret": "lecturer-of-the-fixture"}
        await projector.connect()
        phone = await Client(projector.url, {"token": "phone-of-the-fixture-0"}).connect()
        await sees(phone, "came from")
        exported = [await projector.export(suffix) for suffix in ("json", "csv")]
        for number in range(5):
            await projector.ask("show", number)
            await projector.ask("stage", "revealed")
            await phone.until(lambda number=number: phone.state["activity"] == number)
        assert projector.errors == []
        return exported

    new = play(scene, data=tmp_path)
    old = [(RELEASED / f"class.{suffix}").read_text("utf-8") for suffix in ("json", "csv")]
    tables = [list(csv.DictReader(io.StringIO(own[1].lstrip("\ufeff")))) for own in (new, old)]
    documents = [json.loads(own[0]) for own in (new, old)]
    for activity in documents[1]["activities"]:
        activity.pop("question", None)  # it had lost its superscripts
    assert holds(*documents) and holds(*tables)
    assert "k^{−2.5}" in documents[0]["activities"][0]["question"]
