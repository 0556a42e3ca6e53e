import assert from "node:assert/strict";
import test from "node:test";

import { Tape } from "voterviz/tape.js";

import { batch, runView } from "./runs.js";

test("opinions keep their numbers, however many bytes they take", () => {
  for (const held of [Uint8Array.of(0, 255), Uint16Array.of(7, 65_535), Uint32Array.of(7, 1_999_999)]) {
    const tape = new Tape(runView({ watched: 2, opinions: held[1] + 1 }));
    tape.append({ ...batch(0, 1), spins: [btoa(String.fromCharCode(...new Uint8Array(held.buffer)))] });
    assert.deepEqual([...tape.momentAt(0).spins], [...held]);
  }
});
