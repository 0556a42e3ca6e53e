"""What a lecturer can do with a class, and what nobody else can do to it."""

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

import voterviz
from voterviz.classroom import building, doorkeeper, luggage, pooling, runs, store
from voterviz.lessons.library import library
from voterviz.server import throttle
from voterviz.server.classes import hall

RELEASED = Path(__file__).parent.parent / "classroom" / "v1"


@pytest.fixture(autouse=True)
def quick_clock(monkeypatch):
    monkeypatch.setattr(hall, "TICK_SECONDS", 0.02)
    monkeypatch.setattr(throttle, "DELAY_SECONDS", 0.05)


async def room_of(url, seats, password=""):
    projector = await Projector(url, password).connect()
    return projector, [await Phone(projector.url).join() for _ in range(seats)]


async def sees(client, text, piece="html"):
    await client.until(lambda: text in str(client.state.get(piece)))


def number_of(label, lesson):
    steps = enumerate(library().lectures["paper"].steps, 1)
    return next(number for number, s in steps if (s.label, s.lesson) == (label, lesson))


def test_a_vote_is_come_back_to_and_no_theory_shows_before_its_reveal(play):
    async def scene(_site, url):
        projector, [phone] = await room_of(url, 1)

        async def go(label):
            await projector.ask("step", number_of(label, "winner"), query="paper")

        await go("Ask")
        await sees(phone, "60\xa0% of all link")
        await sees(phone, "<svg", "picture")
        await phone.press(1)
        for _ in range(2):  # a double click
            await go("Everyone runs")
        await sees(phone, "Run<")
        await phone.press(0)
        await sees(phone, "won</b>")
        await sees(projector, " of 1<", "board")
        pieces = [own for name, own in projector.state.items() if name != "html starters"]
        early = json.dumps([pieces, phone.state]).lower()
        assert not any(word in early for word in ("predicted", "expect", "theory", "chance"))
        await go("Reveal the theory")
        await sees(projector, "Predicted chance", "board")
        await sees(phone, "predicted mean")
        assert "number of runs" in phone.state["html"]  # a histogram, since the starts are alike
        assert len(phone.page.body) + len(json.dumps(phone.state)) < 100_000
        await go("Give the answer")
        await sees(phone, library().lessons["winner"].poll.choices[1].reply[:30])
        assert [own["kind"] for own in await projector.results()] == ["predict", "runs"]

        await go("Ask")
        await phone.until(lambda: "Not quite" not in phone.state["html"])
        await phone.press(2)  # it has seen the answer
        assert (await projector.results())[0]["votes"] == [0, 1, 0]

        await projector.ask("show", 1)
        await sees(phone, "won</b>")
        assert projector.state["detour"]
        await projector.ask("afresh")
        await go("Ask")
        assert projector.state["activity"] == 2 and not projector.state["detour"]
        assert projector.errors == []

    play(scene)


def test_any_step_can_follow_any_other_and_every_seat_stays_small(play):
    async def scene(site, url):
        projector, [phone] = await room_of(url, 1)
        steps = library().lectures["paper"].steps
        for number in range(len(steps), 0, -1):
            await asyncio.sleep(0.1)  # a lecturer may send ten messages a second
            await projector.ask("step", number, query="paper")
            if steps[number - 1].poll:
                await phone.until(
                    lambda: (
                        phone.state["activity"] == projector.state["activity"]
                        and phone.state["picture"]
                    )
                )
            assert len(phone.page.body) + len(json.dumps(phone.state)) < 100_000
        await projector.ask("step", 999, query="paper")
        assert len(projector.errors) == 1 and "changed or removed" in projector.errors[0]
        [room] = site.hall.building.rooms.values()
        assert len(room.activities) == len({s.activity for s in steps} - {""})

    play(scene)


def test_times_are_set_against_the_chances_when_the_starts_differ():
    found = [pooling.Run(50, 9.0, "up", chance, 8.0, []) for chance in (0.1, 0.5, 0.9)]
    drawn = pooling.Pool([{}], found, {0: found}, 0).on_phone(found[0])
    assert "chance at the start" in drawn and "theory" in drawn and "yours" in drawn


def test_a_question_on_the_spot_keeps_its_maths_and_its_text(play):
    async def scene(_site, url):
        projector, [phone] = await room_of(url, 1)
        choices = [r"$\sqrt{N+1}$", r"$\sqrt{N}+1$", "=$10^{3}$ <b>"]
        await projector.ask("question", json.dumps({"prompt": "Which?", "choices": choices}))
        await sees(phone, "<msqrt><mrow><mi>N</mi></mrow></msqrt><mo>+</mo>")
        assert "&lt;b&gt;" in phone.state["html"]
        await phone.press(2)
        await projector.ask("mark", 2)
        assert "right" not in phone.state["html"]
        await projector.ask("stage", "revealed")
        await projector.ask("mark", 2)
        await sees(phone, "You were right")
        [row] = csv.DictReader(io.StringIO(await projector.export("csv")))
        assert (row["answer"], row["question"]) == ("'=$10^{3}$ <b>", "Which?")

        await projector.ask("question", json.dumps({"choices": ["", ""]}))
        await sees(phone, "Choose a letter")
        await phone.press(1)
        first, second = await projector.results()
        assert first["choices"] == choices and second["seats"][0]["answer"] == "B"
        for bad in (["one"], [""] * 6, ["x" * 999, ""], [r"$\frac{1$", ""]):
            await projector.ask("question", json.dumps({"choices": bad}))
        assert len(projector.errors) == 4 and projector.state["activity"] == 1

    play(scene)


def test_the_network_is_paused_stepped_traced_and_run_again(play):
    async def scene(_site, url):
        projector, phones = await room_of(url, 24)
        await projector.ask("network", "star")
        for number, phone in enumerate(phones):
            await sees(phone, "Find your node", "picture")
            await phone.press(number % 2)
        await projector.ask("stage", "closed")
        await projector.ask("pause", 1)
        [before] = await projector.results()
        await projector.ask("update")
        await projector.ask("back", "open")
        await projector.ask("stage", "closed")
        [after] = await projector.results()
        assert after["time"] - before["time"] == pytest.approx(1 / 28)
        assert " copied " in projector.state["board"]["verdict"]
        assert not any("chance" in str(own.state).lower() for own in [projector, *phones])

        await projector.ask("pause", 0)
        await projector.ask("pace", 4)
        for phone in phones:
            await sees(phone, "Your chance of deciding it")
        [found] = await projector.results()
        names = [row["seat"] for row in found["seats"] if row["node"] == found["origin_node"]]
        told = [own.state["name"] for own in phones if "came from you" in own.state["html"]]
        assert told == names
        assert (names or ["a node with no seat"])[0] in projector.state["board"]["verdict"]

        for _ in range(2):
            await projector.ask("again", activity=0)
        await projector.ask("finish")
        first, second = await projector.results()
        assert first == found and second["settings"] == first["settings"] and second["outcome"]

        await projector.ask("back", "open")
        await phones[0].until(lambda: phones[0].state["activity"] == 2)
        await phones[0].press(1)
        await projector.ask("stage", "closed")
        *kept, third = await projector.results()
        assert [own["seats"] for own in kept] == [first["seats"]] * 2
        assert kept[1]["time"] == second["time"] and third["chance"] != first["chance"]

    play(scene)


def test_everyone_runs_the_lecturer_s_own_network_even_after_a_restart(play, tmp_path):
    (path := tmp_path / "club.csv").write_text("Ann,Bo\nBo,Cy\nCy,Ann\nCy,Di\n")
    club = voterviz.read_network(path)

    async def first(_site, url):
        projector, _ = await room_of(url, 0)
        text = luggage.pack(club)
        for piece in ("", text[:100], text[100:]):
            await projector.ask("luggage", piece)
        await projector.ask("runs", "luggage", query="network=file&up-nodes=Cy")
        return projector

    async def second(_site, url):
        leader = Projector(url)
        leader.url, leader.greeting = leader.url[:-6] + projector.url[-6:], projector.greeting
        phone = await Phone(leader.url).join()
        await phone.press(0)
        await sees(phone, "won</b>")
        return (await (await leader.connect()).results())[0]["seats"][0]

    projector = play(first, data=tmp_path)
    row = play(second, data=tmp_path)
    run = voterviz.run(network=club, up_nodes=["Cy"], seed=row["seed"])
    assert (row["time"], row["chance"], row["file"]) == (run.time, 3 / 8, club.name)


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
