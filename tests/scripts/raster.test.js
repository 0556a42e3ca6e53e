import assert from "node:assert/strict";
import test from "node:test";

import { FIRST_TIME, History, unpacked } from "voterviz/raster.js";

test("a colour has a bit in each plane", () => {
  assert.deepEqual([...unpacked(3, Uint8Array.of(0b1010_0000, 0b0110_0000))], [1, 2, 3]);
});

test("one image dissolves into the next, and no node changes twice", () => {
  const [down, up] = [0, 255].map((bits) => new Uint8Array(500).fill(bits));
  const frames = [0, 0.3, 0.6, 1].map((share) => unpacked(4000, down, up, share));
  const ups = frames.map((frame) => frame.reduce((sum, spin) => sum + spin));
  assert.ok(ups[0] === 0 && ups[1] < ups[2] && ups[2] < ups[3] && ups[3] > 3990, String(ups));
  assert.ok(frames[1].every((spin, node) => spin <= frames[2][node]));
});

test("a history's past stands still, and its columns are where their times are", () => {
  const t = Float32Array.of(0, 1, 10, 100);
  const history = new History((sample) => Float32Array.of(sample));
  const early = [...history.upTo(t.subarray(0, 3)).history];
  const { history: late, historyWidth } = history.upTo(t);
  assert.deepEqual([...late.subarray(0, early.length)], early);
  const reach = Math.log((FIRST_TIME + historyWidth[0]) / FIRST_TIME);
  for (const sample of [1, 2, 3]) {
    const time = FIRST_TIME * Math.exp((reach * late.indexOf(sample)) / late.length);
    assert.ok(time <= t[sample] && time > 0.97 * t[sample], `${time}`);
  }
});
