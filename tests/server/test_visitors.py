"""Coming, going, falling silent and failing, seen from both ends of a real websocket."""

import asyncio
import gc
import socket
import time
import weakref

import pytest
from bokeh.util.token import get_token_payload
from classroom_student import Student

from voterviz.dashboard.files import uploads
from voterviz.dashboard.frame.visitor import Visitor, shared_pool
from voterviz.experiments import trajectory
from voterviz.server import connection, places

SMALL = "size=2000&seed=3"
ENDLESS = "network=lattice&dim=1&size=50000&seed=3"


async def eventually(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.02)


async def running(url, query):
    student = await Student(f"{url}?{query}").arrive()
    await student.until(lambda: student.is_usable)
    await student.press("Run")
    await student.until(lambda: student.index > 2)
    return student


def test_past_the_limit_a_visitor_is_turned_away_until_a_place_is_free(play):
    async def scene(site, url):
        first, second = await Student(f"{url}?{SMALL}").arrive(), Student(f"{url}?{SMALL}")
        refusal = await second.fetch()
        assert refusal.code == 503 and b"The server is full" in refusal.body
        await first.leave()
        await eventually(lambda: not site.places.taken)
        await second.arrive()
        with pytest.raises(ConnectionError, match="1013"):
            await first.connect()  # an old page cannot slip in by its websocket
        await second.drop()
        await eventually(lambda: not site.connections)
        await first.arrive()  # whoever is away gives way to whoever is here
        assert len(site.places.taken) == 1

    play(scene, max_visitors=1)


def test_a_rush_at_the_door_does_not_overfill_the_server(play):
    async def scene(site, url):
        answers = await asyncio.gather(*(Student(f"{url}?size=50").fetch() for _ in range(6)))
        assert sorted(answer.code for answer in answers) == [200] * 3 + [503] * 3
        assert len(site.places.taken) == 3

    play(scene, max_visitors=3)


def test_a_page_that_never_connects_loses_its_place_but_may_still_come_late(play, monkeypatch):
    monkeypatch.setattr(places, "ARRIVAL_SECONDS", 0.3)

    async def scene(site, url):
        student = await Student(f"{url}?{ENDLESS}").load()
        await eventually(lambda: not site.places.taken and not shared_pool().jobs)
        monkeypatch.undo()
        await student.connect()
        assert student.view["form"]["values"]["size"] == "50,000"

    play(scene)


def test_a_closed_tab_frees_its_jobs_and_its_memory(play):
    async def scene(_site, url):
        student = await running(url, ENDLESS)
        [job] = shared_pool().jobs
        [visitor] = [
            own for own in gc.get_objects() if type(own) is Visitor and id(own) == job.owner
        ]
        remains = [weakref.ref(thing) for thing in (visitor, visitor._document, job.partial)]
        del visitor, job
        await student.ask("tab", "scaling")
        await student.ask("command", "Run")
        await student.until(lambda: student.can_press("Stop"))
        await student.leave()
        await eventually(lambda: not shared_pool().jobs)
        await eventually(lambda: gc.collect() >= 0 and not any(ref() for ref in remains))

    play(scene)


def test_a_goodbye_is_heard_even_if_frames_run_into_the_closed_socket_first(play):
    async def scene(site, url):
        student = await Student(f"{url}?tab=exit").arrive()
        await asyncio.sleep(0.2)
        [served], stream = site.connections, student.socket.protocol.stream
        student.socket.close(1001)
        stream.close()
        for _ in range(3):
            served.ping()
            if served.ws_connection.stream.closed():
                break
        await eventually(lambda: not site.connections)
        assert site.places.taken == []

    play(scene)


def test_a_dropped_connection_pauses_the_work_and_a_return_resumes_it(play):
    async def scene(site, url):
        student = await Student(f"{url}?tab=scaling&graphs=1000").arrive()
        await student.press("Run")
        await student.until(lambda: student.can_press("Stop"))
        assert get_token_payload(student.token)["session_expiry"] > time.time() + 8 * 3600
        [job], [session] = shared_pool().jobs, site.places.taken
        await student.drop()
        await eventually(lambda: job.paused)
        student.url += f"&bokeh-session-id={session.id}"
        await student.arrive()
        share = student.view["toolbar"]["share"]
        await student.until(lambda: student.view["toolbar"]["share"] > share)
        assert shared_pool().jobs == [job] and not job.paused and site.places.taken == [session]

    play(scene, max_visitors=1)


def test_a_page_may_be_back_before_its_old_connection_is_missed(play):
    async def scene(site, url):
        old, new = await running(url, ENDLESS), Student(url)
        new.token = old.token
        await new.connect()
        await eventually(lambda: not old.connected)
        await new.press("Run")
        await new.until(lambda: new.index > 4)
        assert new.run["name"] == old.run["name"]
        assert len(site.connections) == 1

    play(scene)


def test_a_long_absence_frees_the_place(play):
    async def scene(site, url):
        student = await running(url, ENDLESS)
        await student.drop()
        await eventually(lambda: not site.places.taken and not shared_pool().jobs)

    play(scene, away_minutes=0.03)


def test_a_silent_page_is_taken_for_lost_and_a_quiet_one_is_not(play, monkeypatch):
    monkeypatch.setattr(connection, "PING_SECONDS", 0.05)
    monkeypatch.setattr(connection, "UNANSWERED_PINGS", 20)

    async def scene(site, url):
        quiet, silent = await Student(f"{url}?size=50").arrive(), await running(url, ENDLESS)
        time.sleep(1.5)  # the whole server stalls, for longer than all those pings take
        silent.stop_reading()
        await eventually(lambda: len(site.connections) == 1)
        await eventually(lambda: all(job.paused for job in shared_pool().jobs))
        await quiet.press("Run")
        await quiet.until(lambda: quiet.index > 1)

    play(scene)


def test_a_client_that_stops_reading_but_keeps_clicking_does_not_grow_the_server(play):
    async def click_away(student):
        while student.connected:
            for label in ("Pause", "Step", "Run"):
                await student.press(label)
            await student.ask("export")
            await student.ask("download", "csv")
            await student.ask("copied")
            await asyncio.sleep(0)

    async def scene(site, url):
        student = await running(url, SMALL)
        [served] = site.connections
        stream = served.ws_connection.stream
        ends = stream, student.socket.protocol.stream
        for end in ends:  # so that they fill soon; a smaller receiving buffer would drop packets
            end.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 16_384)
        student.stop_reading()
        clicking, sizes = asyncio.create_task(click_away(student)), []

        def has_come_to_rest():
            callbacks = served.connection.session.document.session_callbacks
            held = len(stream._write_buffer), len(callbacks), len(asyncio.all_tasks())
            sizes.append((len(student.traffic["sent"]), *held))
            return all(end.writing() for end in ends) and sizes[-50:] == sizes[-1:] * 50

        await eventually(has_come_to_rest)
        assert max(size[1] for size in sizes) < 200_000

        other = await running(url, SMALL)
        assert other.errors == []
        await student.drop()
        await asyncio.gather(clicking, return_exceptions=True)

    play(scene)


def test_a_failed_job_reaches_its_owner_alone_and_the_log(play, monkeypatch, caplog):
    record = trajectory._record

    def fail_on_13(settings, pictured):
        return 1 / 0 if settings.seed == 13 else record(settings, pictured)

    monkeypatch.setattr(trajectory, "_record", fail_on_13)

    async def scene(_site, url):
        lucky, unlucky = await running(url, SMALL), await Student(f"{url}?seed=13").arrive()
        await unlucky.until(lambda: unlucky.errors)
        assert "has been logged" in unlucky.errors[0] and "division" not in unlucky.errors[0]
        shown = lucky.index
        await lucky.until(lambda: lucky.index != shown)
        assert lucky.errors == []

    play(scene)
    assert "ZeroDivisionError" in caplog.text
    caplog.clear()


@pytest.mark.parametrize(
    ("query", "limit"),
    [
        ("size=3e6", "2,000,000"),
        ("network=er&size=1e6&mean-degree=100", "20,000,000"),
        ("tab=consensus&runs=1e6", "200,000"),
    ],
)
def test_a_link_past_the_limits_is_refused_and_starts_nothing(play, query, limit):
    async def scene(_site, url):
        student = await Student(f"{url}?{query}").arrive()
        await student.ask("dismiss")
        student.errors.clear()
        await student.press("Run")
        await student.until(lambda: student.errors)
        assert f"the limit here is {limit}" in student.errors[0] and not shared_pool().jobs

    play(scene)


def test_an_upload_is_refused_when_the_machine_is_short_of_memory(play, monkeypatch):
    monkeypatch.setattr(uploads, "free_memory", lambda: 10**8)

    async def scene(_site, url):
        student = await Student(f"{url}?{SMALL}").arrive()
        chunk = {"name": "big.csv", "size": 10**8, "offset": 0, "data": "MSAy"}
        await student.ask("upload", chunk)
        await student.until(lambda: student.errors)
        assert "too little memory for 'big.csv'" in student.errors[0]

    play(scene)
