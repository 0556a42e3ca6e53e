import assert from "node:assert/strict";
import test from "node:test";

import { census, filled } from "voterviz/blanks.js";
import { Cursor, linesOf } from "voterviz/cursor.js";
import { Dwell } from "voterviz/dwell.js";
import { THEORY } from "voterviz/layers.js";
import { narration } from "voterviz/narration.js";

import { start, wait } from "./runs.js";

test("blanks are filled from the moment on screen", () => {
  const scene = {
    opinions: 2,
    moment: { omega: Float32Array.of(0.5, 0.75, 0.125), t: [12345.6], spins: Float32Array.of(1, 0, 1) },
  };
  const text = "{omega:first} {omega:most} {omega:50%} {omega:last} {t:last} {rho:last} {opinions:1}";
  assert.equal(filled(text, scene), "0.5 0.75 0.75 0.125 12,346 — down");
  assert.equal(census(scene), "Up: 2, down: 1");
  assert.equal(census({ ...scene, opinions: 3 }), "Opinion 1: 2, opinion 0: 1");
});

test("a pause tells the time and the densities, and an end without consensus says so", () => {
  const { playback } = start(41);
  playback.commands.Run();
  wait(playback, 2);
  const state = "Time 40 sweeps. Diffusion. ω 0.04.";
  assert.equal(narration("paused", playback), `Paused. ${state}`);
  assert.equal(narration("finished", playback), `The run stops here, with no lasting consensus. ${state}`);
});

const card = {
  x: { label: "time", names: [] },
  parts: [
    { layer: "lines", entries: ["law", THEORY], columns: { xs: [0, 1, 2, 3], ys: [0, 10, 20, 30] } },
    { layer: "markers", entries: ["T_N"], columns: { x: [2, 0.1], y: [21, 1], tip: ["last", "first"] } },
  ],
};

test("the arrow keys read along a line, and change lines at the same place", () => {
  const [cursor, lines] = [new Cursor(), linesOf(card, {}, new Set())];
  const press = (key) => cursor.move(key, lines, card)?.words;
  assert.equal(press("ArrowRight"), "T N: 1 at time 0.1. first.");
  assert.equal(press("End"), "21 at time 2. last. The end.");
  assert.equal(press("ArrowDown"), "law, in theory: 20 at time 2.");
  assert.equal(press("Tab"), undefined);
});

test("the keys do not find a theory that is hidden", () => {
  assert.deepEqual(
    linesOf(card, {}, new Set([THEORY])).map(({ name }) => name),
    ["T_N"],
  );
});

test("a node that flips at every frame flashes under three times a second, and rests on the truth", () => {
  const dwell = new Dwell();
  const shown = (spin, isMoving, now) =>
    dwell.calm({ isMoving, moment: { spins: Float32Array.of(spin) } }, now).moment.spins[0];
  const seen = Array.from({ length: 600 }, (_, frame) => shown(frame % 2, true, frame / 60));
  const changes = seen.filter((spin, i) => i && spin !== seen[i - 1]).length;
  assert.ok(changes > 20 && changes / 2 / 10 < 3, `${changes} changes`);
  assert.equal(shown(1 - seen.at(-1), false, 10), 1 - seen.at(-1));
});
