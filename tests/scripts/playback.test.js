import assert from "node:assert/strict";
import test from "node:test";

import { batch, runView, start, update, UPDATES_A_SAMPLE, wait } from "./runs.js";

const named = (asked, name) => asked.filter(([own]) => own === name);

test("it plays at the chosen speed, and stops on the last sample", () => {
  const { playback, milestones } = start(201, {
    length: 201,
    findings: { first: 50, captions: { time: "Met." } },
  });
  playback.commands.Run();
  wait(playback, 1);
  assert.ok(Math.abs(playback.index - 40) <= 1);
  assert.deepEqual(playback.scene.captions, {});
  playback.setSpeed("2");
  wait(playback, 1);
  assert.ok(Math.abs(playback.index - 120) <= 1);
  assert.deepEqual(playback.scene.captions, { time: "Met." });
  wait(playback, 2);
  assert.deepEqual([playback.state, playback.index, playback.canResume], ["still", 200, false]);
  assert.deepEqual(milestones, ["started", "convected", "finished"]);
  playback.commands.Run();
  assert.deepEqual([playback.state, playback.index, playback.furthest], ["playing", 0, 200]);
});

test("the head moves between samples, but what stands still is a true one", () => {
  const { playback, milestones } = start(100);
  playback.commands.Run();
  playback.tick(3.5 / 40);
  assert.ok(Math.abs(playback.scene.moment.t.at(-1) - 3.5) < 1e-4);
  playback.commands.Pause();
  wait(playback, 1);
  assert.deepEqual([...playback.scene.moment.t], [0, 1, 2, 3, 3]);
  playback.commands.Pause();
  assert.deepEqual([playback.state, milestones], ["playing", ["started", "paused", "started"]]);
});

test("after a hitch it goes on, and does not jump", () => {
  const { playback } = start(1000);
  playback.commands.Run();
  playback.tick(20);
  assert.ok(playback.index <= 10);
});

test("Look back reaches only what has been shown", () => {
  const { playback } = start(100);
  playback.commands.Run();
  wait(playback, 1);
  const { furthest } = playback;
  playback.lookBack(7);
  assert.deepEqual(playback.place, {
    run: "a",
    updates: 7 * UPDATES_A_SAMPLE,
    furthest,
    playing: false,
  });
  playback.lookBack(99);
  assert.equal(playback.index, furthest);
});

test("changed settings are the source's to load", () => {
  const { playback, source, asked } = start(100);
  source.isCurrent = () => false;
  playback.commands.Run();
  assert.deepEqual([playback.state, asked], ["still", [["load", "Run"]]]);
});

test("it orders samples ahead, once, and says when they come too slowly", () => {
  const { playback, asked } = start(80, {});
  playback.commands.Run();
  wait(playback, 3);
  assert.deepEqual(
    named(asked, "order").map(([, count]) => count),
    [400],
  );
  assert.ok(playback.isSlowed && playback.index < 79);
  playback.receive.samples(batch(80, 400));
  wait(playback, 2);
  assert.ok(!playback.isSlowed);
});

test("late news of an older run is dropped", () => {
  const { playback } = start(100);
  playback.commands.Run();
  wait(playback, 1);
  assert.ok(playback.follow(runView({ name: "b" })));
  playback.receive.samples(batch(100, 200, "a"));
  playback.receive.seek({ run: "a", updates: 50, furthest: 5 });
  assert.deepEqual([playback.isReady, playback.furthest, playback.scene], [false, 0, undefined]);
});

test("steps pressed in a rush are all made, one update at a time", () => {
  const { playback, asked, milestones } = start(100, {
    isDrawn: true,
    length: 100,
  });
  for (let press = 0; press < 3; press++) playback.commands.Step();
  for (const updates of [1, 2, 3]) {
    wait(playback, 0.1);
    assert.equal(named(asked, "findUpdate").length, updates);
    playback.receive.update(update(updates));
  }
  assert.deepEqual(
    [playback.state, playback.updates, playback.scene.captions.network],
    ["still", 3, "update 3"],
  );
  assert.deepEqual(milestones, ["stepped", "stepped", "stepped"]);
});

test("an update that comes after Run was pressed is not shown", () => {
  const { playback } = start(100, { isDrawn: true, length: 100 });
  playback.commands.Step();
  playback.tick(0);
  playback.commands.Run();
  playback.receive.update(update(1));
  assert.deepEqual([playback.state, playback.update], ["playing", undefined]);
});

test("on a network that is not drawn, a step is a sample", () => {
  const { playback } = start(100);
  playback.commands.Step();
  playback.commands.Step();
  playback.tick(0);
  assert.deepEqual([playback.state, playback.index], ["still", 2]);
});

test("tracing waits for the run's end, can be paused, and visits every move", () => {
  const { playback, asked, milestones } = start(10, {});
  playback.receive.cue("trace");
  playback.tick(0);
  assert.deepEqual([playback.state, named(asked, "findTrail")], ["skipping", []]);
  playback.follow(runView({ length: 10 }));
  playback.tick(0);
  assert.deepEqual([playback.index, named(asked, "findTrail").length], [9, 1]);

  const ends = [Float32Array.of(0), Float32Array.of(0)];
  const moves = [90, 40, 0].map((updates) => ({
    ...update(updates),
    seconds: 0.001,
    before: ends,
    after: ends,
  }));
  playback.receive.trail({ run: "a", moves });
  playback.tick(0.1);
  playback.commands.Pause();
  wait(playback, 1);
  assert.deepEqual([playback.updates, playback.canResume], [40, true]);
  playback.commands.Toggle();
  playback.tick(0.1);
  assert.deepEqual([playback.state, playback.updates, milestones.at(-1)], ["still", 0, "traced"]);
});

test("whatever is pressed, it stays within the run, and only a moving state moves", () => {
  let seed = 1;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  const { playback } = start(60);
  const deeds = [
    ...Object.values(playback.commands),
    () => playback.lookBack(random(70)),
    () => playback.setSpeed(["0.1", "1", "max"][random(3)]),
    () => playback.receive.cue(["play", "pause", "step", "trace"][random(4)]),
  ];
  for (let turn = 0; turn < 5000; turn++) {
    deeds[random(deeds.length)]();
    const { state, index } = playback;
    playback.tick(random(30) / 100);
    assert.ok(playback.index <= playback.furthest && playback.furthest < 60);
    assert.ok(state !== "still" || playback.index === index);
    assert.ok(playback.scene.moment.omega.every(Number.isFinite));
  }
});
