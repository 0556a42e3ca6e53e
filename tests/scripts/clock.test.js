import assert from "node:assert/strict";
import test from "node:test";

import { Clock } from "voterviz/clock.js";

for (const supply of [0.1, 0.5, 3]) {
  test(`with samples coming in bursts at ${supply} times the speed, it eases to them and never stalls`, () => {
    const [clock, speeds, burst] = [new Clock(), [], 0.3];
    for (let frame = 0; frame < 600; frame++) {
      const before = clock.position;
      clock.tick(1 / 60, 1, 2 + supply * burst * Math.floor(frame / 60 / burst), false);
      speeds.push(60 * (clock.position - before));
    }
    assert.ok(speeds.every((speed) => speed > 0 && speed <= 1 + 1e-9));
    assert.ok(speeds.slice(1).every((speed, i) => Math.abs(speed - speeds[i]) < 0.05));
    assert.ok(speeds.slice(-120).every((speed) => Math.abs(speed / Math.min(supply, 1) - 1) < 0.15));
  });
}
