"""What a lecturer can do with a class."""

import asyncio
import csv
import io
import json

import pytest
from seat_client import Phone, Projector
from seating import room_of, sees

import voterviz
from voterviz.classroom import luggage, pooling
from voterviz.lessons.library import library
from voterviz.server import throttle
from voterviz.server.classes import hall


@pytest.fixture(autouse=True)
def quick_clock(monkeypatch):
    monkeypatch.setattr(hall, "TICK_SECONDS", 0.02)
    monkeypatch.setattr(throttle, "DELAY_SECONDS", 0.05)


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


def test_nobody_votes_who_has_been_shown_the_answer_but_a_look_ahead_closes_nothing(play):
    async def scene(_site, url):
        projector, [keen, idle] = await room_of(url, 2)

        async def show_the_answer_and_go_back():
            await projector.ask("step", number_of("Give the answer", "winner"), query="paper")
            await sees(idle, "The answer is")
            await projector.ask("step", number_of("Ask", "winner"), query="paper")
            await idle.until(lambda: "The answer is" not in idle.state["html"])

        await show_the_answer_and_go_back()
        await keen.press(0)
        await keen.press(2)
        await show_the_answer_and_go_back()
        await sees(idle, "Voting has closed")
        await idle.press(1)
        assert (await projector.results())[0]["votes"] == [0, 0, 1]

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
