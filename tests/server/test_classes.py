import asyncio
import csv
import io
import json
import sqlite3
import time

import numpy as np
import pytest
from seat_client import Client, Phone, Projector
from seating import room_of
from tornado.httpclient import AsyncHTTPClient

import voterviz
from voterviz.classroom import runs, store
from voterviz.config import Config
from voterviz.errors import InputError
from voterviz.server import door, network, throttle
from voterviz.server.classes import hall, handlers

STAR = "lesson=star"


@pytest.fixture(autouse=True)
def quick_clock(monkeypatch):
    monkeypatch.setattr(hall, "TICK_SECONDS", 0.02)
    monkeypatch.setattr(throttle, "DELAY_SECONDS", 0.05)
    monkeypatch.setattr(door, "WRONG_PASSWORD_SECONDS", 0)


async def all_see(phones, text):
    await asyncio.gather(*(p.until(lambda p=p: text in p.state["html"]) for p in phones))


def fetch(url, **options):
    return AsyncHTTPClient().fetch(url, raise_error=False, follow_redirects=False, **options)


def test_votes_are_counted_once_and_hidden_until_revealed(play):
    async def scene(_site, url):
        projector, phones = await room_of(url, 3)
        assert len(phones[0].page.body) < 100_000
        await projector.ask("predict", query=STAR)
        await all_see(phones, "How often does up win?")
        for phone, choice in zip([*phones, phones[0], phones[0]], (0, 1, 1, 2, 2), strict=True):
            await phone.press(choice)
        name = phones[0].state["name"]
        await phones[0].drop()
        await phones[0].connect()
        assert phones[0].state["name"] == name
        assert 'data-value="2" aria-pressed="true"' in phones[0].state["html"]
        await projector.until(lambda: projector.state["html status"] == "3 of 3 have answered")
        assert "--share" not in projector.state["html slide"]
        assert not any("right" in str(client.state) for client in [projector, *phones])

        await projector.ask("stage", "revealed")
        await phones[1].press(0)
        assert "too late" in phones[1].errors[0]
        await projector.ask("again")
        await projector.ask("again")  # a double click
        await all_see(phones, "Vote again")
        await phones[0].press(1)
        await phones[1].ask("answer", 0, activity=0)  # it slept through the change
        await projector.ask("stage", "revealed")
        await projector.until(lambda: projector.state["html slide"].count("--share") == 6)
        assert [own["votes"] for own in await projector.results()] == [[0, 2, 1], [0, 1, 0]]
        rows = list(csv.DictReader(io.StringIO(await projector.export("csv"))))
        assert set(rows[0]) == {"activity", "kind", "seat", "bot", "answer", "right"} | {
            "question",
            "lesson",
        }

    play(scene)


def test_only_the_lecturer_leads_and_can_lock_remove_and_end(play):
    async def scene(site, url):
        projector, [phone, other] = await room_of(url, 2)
        assert projector.greeting["secret"] not in str(projector.state)
        for hello in (
            {"secret": phone.greeting["token"]},
            {"secret": "x" * 32, "password": ""},
            {},
        ):
            assert "activity" not in (await Client(projector.url, hello).connect()).state
        for action in ("end", "lock", "predict", "export"):
            await phone.ask(action, "1", query=STAR)
        assert len(phone.errors) == 4 and "download" not in phone.state

        await projector.drop()
        await (await projector.connect()).ask("lock", "1")
        assert "locked" in (await Phone(projector.url).join()).errors[0]
        await phone.drop()
        assert (await phone.connect()).state["name"]
        await projector.ask("remove", 0)
        await phone.until(lambda: not phone.is_connected)
        assert "removed" in (await phone.connect()).socket.close_reason
        alive = json.loads((await fetch(url.replace("app", "liveness"))).body)
        assert (alive["rooms"], alive["seats"]) == (1, 1)

        await projector.ask("end")
        await other.until(lambda: not other.is_connected)
        assert other.socket.close_code == hall.ENDED and site.hall.building.rooms == {}
        assert (await fetch(projector.url)).code == 404

    play(scene)


def test_a_slow_run_is_waited_for_and_counted_after_its_phone_has_gone(play, monkeypatch):
    quick, is_slow = runs._run, [True]

    def first_is_slow(settings):
        while is_slow[0] and settings.size == 61 and settings.seed == slow_seed[0]:
            time.sleep(0.002)
            yield
        return (yield from quick(settings))

    slow_seed = []
    monkeypatch.setattr(runs, "_run", first_is_slow)

    async def scene(site, url):
        projector, phones = await room_of(url, 4)
        await projector.ask("runs", query="tab=exit&size=61&initial=hubs-down&runs=7")
        [room] = site.hall.building.rooms.values()
        slow_seed.append(room.activity.seed)
        await all_see(phones, "Run<")
        for phone in phones:
            await phone.press(0)
            await phone.press(0)
        await phones[0].drop()
        await all_see(phones[1:], "won</b>")
        await projector.ask("stage", "revealed")
        [early] = await projector.results()
        assert (early["started"], early["waiting"], early["mean_time"]) == (4, 1, None)
        is_slow[0] = False
        await projector.until(lambda: "running" not in projector.state["html status"])
        return (await projector.results())[0]

    found = play(scene)
    own = [voterviz.run(size=61, initial="hubs-down", seed=row["seed"]) for row in found["seats"]]
    assert len({run.seed for run in own}) == 4
    assert [row["time"] for row in found["seats"]] == [run.time for run in own]
    assert found["mean_time"] == pytest.approx(np.mean([run.time for run in own]))


def test_a_run_that_is_cut_off_still_counts(play, monkeypatch):
    monkeypatch.setattr(runs, "MOST_UPDATES", 1000)

    async def scene(_site, url):
        projector, [phone] = await room_of(url, 1)
        await projector.ask("runs", query="size=1000")
        await all_see([phone], "Run<")
        await phone.press(0)
        await all_see([phone], "No consensus")
        await projector.until(lambda: "true mean is higher" in projector.state["board"]["notes"])
        assert (await projector.results())[0]["cut_off"] == 1

    play(scene)


@pytest.mark.parametrize(
    ("action", "value", "query", "cause"),
    [
        ("predict", "", "tab=scaling", "Open one of the Lessons"),
        ("runs", "", "size=1e6", "Lower N"),
        ("runs", "", "network=file", "uploaded network"),
        ("runs", "", "nu=banana", "nu cannot be"),
        ("runs", "", "tab=scaling&sizes=1e5+1e6", "two sizes"),
        ("network", "<b>", "", "must be one of"),
        ("export", "csv", "", "no results yet"),
    ],
)
def test_what_cannot_be_done_is_refused_and_the_room_goes_on(play, action, value, query, cause):
    async def scene(_site, url):
        projector = await Projector(url).connect()
        await projector.ask(action, value, query=query)
        assert cause in projector.errors[0] and projector.is_connected

    play(scene)


@pytest.mark.parametrize("shape", ["star", "two-sided", "scale-free"])
def test_the_room_runs_the_true_model_and_waits_for_nobody(play, shape):
    async def scene(_site, url):
        projector, [chooser, sleeper] = await room_of(url, 2)
        await projector.ask("rehearse", "1")
        await projector.ask("network", shape)
        await all_see([chooser], "first opinion")
        await chooser.press(1)
        await sleeper.drop()
        await projector.ask("stage", "closed")
        late = await Phone(projector.url).join()
        await all_see([chooser, late], "All agree")
        await projector.ask("stage", "revealed")
        await all_see([chooser], "replays")
        [found] = await projector.results()
        assert chooser.state["spin"] == late.state["spin"] == (found["outcome"] == "up")
        return found

    found = play(scene)
    settings = found["settings"]
    replays = voterviz.exit_probability(**settings)
    run = voterviz.run(
        **{k: v for k, v in settings.items() if k not in ("runs", "weights", "method")}
    )
    assert (run.time, run.outcome) == (found["time"], found["outcome"])
    assert found["replay_ups"] == round(1000 * replays.exit_probability)
    assert found["chance"] == pytest.approx(run.predicted_exit_probability)
    [row] = [row for row in found["seats"] if not row["bot"]]
    assert (row["node"] in settings["flips"]) == (settings["density"] == 0)  # it started up


def test_with_a_data_folder_a_room_survives_a_restart_and_without_one_it_ends(play, tmp_path):
    async def first(_site, url):
        projector, phones = await room_of(url, 2)
        await projector.ask("predict", query=STAR)
        await all_see(phones, "up win")
        await phones[1].press(2)
        await projector.ask("runs", query="size=3000")
        await all_see(phones, "Run<")
        await phones[0].press(0)
        return projector, phones[1]

    async def second(_site, url):
        address = url.removesuffix("app") + projector.url[-len("join/ABCDEF") :]
        back = [await Client(address, own.greeting).connect() for own in (projector, phone)]
        if not back[1].is_connected:
            return back[1].socket.close_code
        leader = Projector(url)
        leader.url, leader.greeting = address, projector.greeting
        await (await leader.connect()).until(lambda: "running" not in leader.state["html status"])
        votes, pooled = await leader.results()
        return back[1].state["name"], votes["votes"], pooled["started"], pooled["waiting"]

    projector, phone = play(first, data=tmp_path)
    kept = b"".join(path.read_bytes() for path in tmp_path.iterdir())
    assert projector.greeting["secret"].encode() not in kept
    assert play(second, data=tmp_path) == (phone.state["name"], [0, 0, 1], 1, 0)
    assert play(second) == hall.ENDED


def test_a_replica_that_has_lost_a_room_cannot_write_to_it(tmp_path):
    old, new = store.Store(tmp_path), store.Store(tmp_path)
    assert old.create("BBBBBB") and not new.create("BBBBBB")
    old.write("BBBBBB", "room", 1)
    assert new.claim("BBBBBB") == {"room": 1} and old.owned() == set()
    with pytest.raises(store.RoomMovedError):
        old.write("BBBBBB", "room", 2)


def test_a_newer_or_damaged_store_is_refused_and_left_alone(tmp_path):
    path = tmp_path / store.FILE_NAME
    sqlite3.connect(path).execute("PRAGMA user_version = 99").connection.close()
    with pytest.raises(InputError, match="newer voterviz"):
        store.Store(tmp_path)
    path.write_text("not a database, but long enough to be read as one" * 9)
    with pytest.raises(InputError, match="Move that file away"):
        store.Store(tmp_path)
    assert path.read_text().startswith("not a database")


def test_the_limits_are_stated_and_an_idle_room_expires(play):
    async def scene(site, url):
        projector, [phone] = await room_of(url, 1)
        assert "full, with 1 seats" in (await Phone(projector.url).join()).errors[0]
        assert "VOTERVIZ_MAX_ROOMS" in (await Projector(url).connect()).errors[0]
        for flood, code in (
            ([{"value": "x" * 20_000}], 1009),
            ([{}] * 200, 1008),
            ([{"token": 1}], 4001),
        ):
            for message in flood:
                phone.send(**message)
            await phone.until(lambda: not phone.is_connected)
            assert phone.socket.close_code in (code, None)
            await phone.connect()
        tabs = [
            await Client(phone.url, phone.greeting).connect() for _ in range(handlers.MOST_LINES)
        ]
        await phone.until(lambda: not phone.is_connected)
        assert "too many tabs" in phone.socket.close_reason
        site.hall.building._settings.room_idle_minutes = 1e-6
        await tabs[-1].until(lambda: not tabs[-1].is_connected)
        assert (await phone.connect()).socket.close_code == hall.ENDED

    play(scene, max_seats=1, max_rooms=1)


def test_both_passwords_guard_a_class(play):
    async def scene(_site, url):
        assert "course password" in (await Projector(url, "lead").connect()).socket.close_reason
        address = url.replace("/app", "/join/BBBBBB")
        assert (await fetch(address)).code == 403
        login = await fetch(address, method="POST", body="password=course")
        assert (login.code, login.headers["Location"]) == (303, "BBBBBB")
        cookie = {"Cookie": login.headers["Set-Cookie"].split(";")[0]}
        assert "lecturer's password" in (await Projector(url, "course", cookie).connect()).errors[0]
        projector = await Projector(url, "lead", cookie).connect()
        assert not (await Phone(projector.url).connect()).state
        assert (await Phone(projector.url, cookie).join()).state["name"]

    play(scene, password="course", lecturer_password="lead", prefix="a/b")


def test_guessing_is_slowed_but_a_right_code_from_the_same_address_gets_in(play):
    async def scene(site, url):
        projector = await Projector(url).connect()
        guess = url.replace("app", "join/BBBBBB")
        codes = [(await fetch(guess)).code for _ in range(throttle.BURST + 15)]
        assert codes[0] == 404 and codes[-1] == 429
        assert (await Phone(projector.url).join()).state["name"]
        rush = [site.door.throttle.admits("127.0.0.1") for _ in range(2 * throttle.MOST_WAITING)]
        assert sum(await asyncio.gather(*rush)) == throttle.MOST_WAITING
        assert not site.door.throttle.is_wary_of("10.0.0.9")
        code = projector.url[-6:]
        typed = await fetch(url.replace("app", f"join?code=+{code[:3].lower()}-{code[3:]}"))
        assert typed.headers["Location"] == f"join/{code}"

    play(scene)


@pytest.mark.parametrize(
    ("host", "is_proxied", "listening", "shown", "warning"),
    [
        ("localhost:5006", False, "127.0.0.1", "localhost:5006", "--address 0.0.0.0"),
        ("localhost:5006", False, "0.0.0.0", "10.1.2.3:5006", ""),
        ("localhost:8080", True, "0.0.0.0", "localhost:8080", "your machine's name"),
        ("example.edu", True, "127.0.0.1", "example.edu", ""),
    ],
)
def test_the_address_is_one_that_phones_can_reach(
    monkeypatch, host, is_proxied, listening, shown, warning
):
    monkeypatch.setattr(network, "_own_address", lambda: "10.1.2.3")
    monkeypatch.setattr(network, "_CONTAINER_MARKS", ())
    found = network.reachable_host(host, is_proxied, Config(address=listening))
    assert found[0] == shown and warning in found[1] and bool(warning) == bool(found[1])
