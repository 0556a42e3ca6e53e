// A made-up run, and a playback of it whose source only takes notes.

import { Playback } from "voterviz/playback.js";

export const UPDATES_A_SAMPLE = 10;
const SAMPLES_A_SECOND = 40;

/** Samples `from` to `to`, in which ω rises by a thousandth each, and eight nodes flip together. */
export function batch(from, to, run = "a") {
  const numbers = Array.from({ length: to - from }, (_, i) => from + i);
  return {
    run,
    updates: numbers.map((n) => n * UPDATES_A_SAMPLE),
    seconds: Float32Array.from(numbers, (n) => (n ? 1 / SAMPLES_A_SECOND : 0)),
    columns: {
      t: Float32Array.from(numbers),
      omega: Float32Array.from(numbers, (n) => n / 1000),
    },
    facts: numbers.map((n) => ({ "Time t": String(n), Stage: "Diffusion" })),
    bins: new Float32Array(),
    spins: numbers.map((n) => btoa(n % 2 ? "\xff" : "\0")),
  };
}

export function runView(own = {}) {
  return {
    name: "a",
    length: null,
    watched: 8,
    opinions: 2,
    samplesASecond: SAMPLES_A_SECOND,
    findings: null,
    readings: { omega: "ω" },
    ...own,
  };
}

/** What the source sends for the moment after so many updates. */
export function update(updates, run = "a") {
  return {
    run,
    sample: { ...batch(0, 1), updates: [updates] },
    parts: [],
    caption: `update ${updates}`,
  };
}

export function start(samples, run = { length: samples }) {
  const [asked, milestones] = [[], []];
  const source = { isCurrent: () => true };
  for (const name of ["load", "order", "findUpdate", "findTrail", "noteSpeed"])
    source[name] = (...values) => asked.push([name, ...values]);
  const playback = new Playback(source, (milestone) => milestones.push(milestone));
  playback.follow(runView(run));
  playback.receive.samples(batch(0, samples));
  return { playback, source, asked, milestones };
}

export function wait(playback, seconds) {
  for (let frame = 0; frame < 60 * seconds; frame++) playback.tick(1 / 60);
}
