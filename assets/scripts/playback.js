// Where a run's playing stands, and what each command does to it. It knows nothing of the page.

import { Clock } from "voterviz/clock.js";
import { Tape } from "voterviz/tape.js";
import { Trail } from "voterviz/trail.js";

/**
 * - still: nothing moves. It may be at the start, at the end, or paused between them.
 * - playing: the clock runs through the samples.
 * - stepping: single updates are owed, and are made as the source finds them.
 * - skipping: it waits for the run's end, to trace the opinions back from there.
 * - tracing: walkers go back in time.
 * @typedef {"still" | "playing" | "stepping" | "skipping" | "tracing"} State
 */

/** @typedef {"started" | "paused" | "convected" | "asked-back" | "stepped" | "traced" | "finished"} Milestone */

// When the samples in hand would last under LOW seconds, it orders enough to last LEAD.
const LOW_SECONDS = 4;
const LEAD_SECONDS = 10;
const MARGIN_SECONDS = 1.5; // they should come this long before they are needed
const EVERYTHING = 1e6;
const LONGEST_TICK = 0.25; // seconds; after a hitch, go on rather than jump
const FASTEST_TRAIL = 4;

export class Playback {
  /** @type {State} */ state = "still";
  speedName = "1";
  /** The last sample that has been shown. */
  furthest = 0;
  /** Whether samples come too slowly for the chosen speed. */
  isSlowed = false;
  /** Whether another run is on its way, to replace this one. */
  isComing = false;
  /** @type {Tape | undefined} */ tape;
  /** @type {Update | undefined} */ update; // the moment on screen, if it is between two samples
  /** @type {Trail | undefined} */ trail;
  #clock = new Clock();
  #ordered = 0;
  #stepsOwed = 0;
  #isFindingUpdate = false;
  #source;
  #reach;

  /** @param {Source} source @param {(milestone: Milestone) => void} onMilestone */
  constructor(source, onMilestone) {
    this.#source = source;
    this.#reach = onMilestone;
  }

  get speed() {
    return this.speedName === "max" ? Infinity : Number(this.speedName);
  }

  /** The sample on screen. */
  get index() {
    return this.tape?.indexAt(this.#clock.position) ?? 0;
  }

  /** How many updates had been made by the moment on screen. */
  get updates() {
    return this.update?.sample.updates[0] ?? this.tape?.updates[this.index] ?? 0;
  }

  get isReady() {
    return Boolean(this.tape?.updates.length) && !this.isComing;
  }

  get isMoving() {
    return this.state === "playing" || this.state === "tracing";
  }

  get hasEnded() {
    return this.index + 1 === this.tape?.run.length;
  }

  get canResume() {
    if (this.isMoving || !this.isReady) return false;
    return this.trail ? !this.trail.isOver : this.updates > 0 && !this.hasEnded;
  }

  /** What the server needs to know, for pins, exports and single updates. */
  get place() {
    return {
      run: this.tape?.run.name ?? "",
      updates: this.updates,
      furthest: this.furthest,
      playing: this.isMoving,
    };
  }

  /** The time and the stage. */
  get facts() {
    return this.update?.sample.facts[0] ?? this.tape?.facts[this.index];
  }

  /** @returns {Scene | undefined} */
  get scene() {
    const { tape, update } = this;
    if (!tape?.updates.length) return undefined;
    const captions = { ...(this.#hasConvected && tape.run.findings?.captions) };
    if (update) captions.network = update.caption;
    return {
      moment: { ...tape.momentAt(this.#clock.position, update?.sample), ...this.trail?.walkers },
      facts: this.facts,
      opinions: tape.run.opinions,
      isMoving: this.isMoving,
      captions,
      network: update?.parts,
    };
  }

  get #hasConvected() {
    return this.index >= (this.tape?.run.findings?.first ?? Infinity);
  }

  /** What the buttons and the keys can ask for. @type {Record<string, () => void>} */
  commands = {
    Run: () => (this.#source.isCurrent() ? this.#play() : this.#source.load("Run")),
    Step: () => (this.#source.isCurrent() ? this.#step() : this.#source.load("Step")),
    Pause: () => {
      if (this.canResume) this.#resume();
      else if (this.isMoving) this.#pause();
    },
    Toggle: () =>
      this.isMoving || (this.trail && this.canResume) ? this.commands.Pause() : this.commands.Run(),
    Replay: () => {
      if (!this.isReady) return this.commands.Run();
      this.#seek(0);
      this.#play();
    },
    "Trace back": () => {
      this.stop();
      this.#source.findTrail();
    },
  };

  /** What the source can send. News of any other run than this one is late, and is dropped. */
  receive = {
    /** @param {"play" | "pause" | "step" | "trace"} cue */
    cue: (cue) => {
      // Steps that were pressed in a rush, before the run was there, all count.
      if (cue !== "step" || this.isReady) this.stop();
      if (cue === "play") this.#play();
      if (cue === "step") this.#step();
      if (cue === "trace") this.state = "skipping";
    },
    /** @param {string} name */
    speed: (name) => (this.speedName = name),
    /** @param {SamplesEvent} batch */
    samples: (batch) => {
      if (batch.run === this.tape?.run.name) this.tape.append(batch);
    },
    /** @param {SeekEvent & { playing?: boolean }} place */
    seek: (place) => {
      if (place.run !== this.tape?.run.name) return;
      this.#seek(this.tape.sampleAt(place.updates));
      this.furthest = place.furthest;
      if (place.playing) this.state = "playing";
    },
    /** @param {UpdateEvent | null} next */
    update: (next) => {
      const isOwed = this.#isFindingUpdate && this.state === "stepping";
      this.#isFindingUpdate = false;
      if (isOwed && !next) this.stop();
      if (!isOwed || !next || next.run !== this.tape?.run.name || next.sample.updates[0] !== this.updates + 1)
        return;
      this.#visit(next);
      this.#countSteps(1);
    },
    /** @param {TrailEvent | null} way */
    trail: (way) => {
      if (!way || way.run !== this.tape?.run.name || this.isMoving) return;
      this.trail = new Trail(way.moves);
      this.state = "tracing";
      this.#reach("asked-back");
    },
  };

  /** Take in the source's word on the run. Returns whether it is a new one. @param {RunView | null} run */
  follow(run, isComing = false) {
    this.isComing = isComing;
    if (!run) return false;
    if (run.name === this.tape?.run.name) {
      this.tape.run = run;
      return false;
    }
    this.tape = new Tape(run);
    this.#clock = new Clock();
    this.furthest = this.#ordered = 0;
    this.#seek(0);
    return true;
  }

  /** Stand still, on a true sample, and owe nothing. */
  stop() {
    this.state = "still";
    this.isSlowed = false;
    this.#stepsOwed = 0;
    this.#clock.position = this.tape?.positions[this.index] ?? 0;
  }

  /** @param {number} sample */
  lookBack(sample) {
    this.stop();
    this.#seek(Math.min(sample, this.furthest));
  }

  /** @param {string} name */
  setSpeed(name) {
    this.speedName = name;
    this.#source.noteSpeed(name);
  }

  /** Let this much real time pass, and ask the source for whatever will be needed. @param {number} seconds */
  tick(seconds) {
    const { tape, trail } = this;
    if (!tape || !this.isReady) return;
    const passed = Math.min(Math.max(seconds, 0), LONGEST_TICK);
    if (this.state === "playing" && passed) this.#playOn(tape, passed);
    else if (this.state === "tracing" && trail) this.#traceOn(trail, passed);
    else if (this.state === "stepping") this.#stepOn(tape);
    else if (this.state === "skipping" && tape.run.length) this.#traceFromEnd(tape);
    this.furthest = Math.max(this.furthest, this.index);
    this.#orderSamples(tape);
  }

  /** @param {number} sample */
  #seek(sample) {
    this.#clock.position = this.tape?.positions[sample] ?? 0;
    this.update = this.trail = undefined;
    if (this.state === "tracing") this.state = "still";
  }

  /** @param {Update} moment */
  #visit(moment) {
    if (this.tape) this.#clock.position = this.tape.positions[this.tape.sampleAt(moment.sample.updates[0])];
    this.update = moment;
  }

  #play() {
    if (this.hasEnded && this.isReady) this.#seek(0);
    this.update = this.trail = undefined;
    this.#stepsOwed = 0;
    this.#clock.share = 1;
    const wasPlaying = this.state === "playing" && this.index > 0;
    this.state = "playing";
    if (!wasPlaying) this.#reach("started");
  }

  #pause() {
    this.stop();
    this.#reach("paused");
  }

  #resume() {
    if (this.trail) this.state = "tracing";
    else this.#play();
  }

  #step() {
    const owed = this.#stepsOwed + 1;
    this.stop();
    this.trail = undefined;
    this.#stepsOwed = owed;
    this.state = "stepping";
  }

  /** @param {Tape} tape @param {number} seconds */
  #playOn(tape, seconds) {
    const hadConvected = this.#hasConvected;
    this.#clock.tick(seconds, this.speed, tape.positions[tape.last], tape.run.length !== null);
    this.isSlowed = this.speed < Infinity && this.#clock.share < (this.isSlowed ? 0.95 : 0.75);
    if (this.#hasConvected && !hadConvected && !this.hasEnded) this.#reach("convected");
    if (!this.hasEnded) return;
    this.stop();
    this.#reach("finished");
  }

  /** @param {Trail} trail @param {number} seconds */
  #traceOn(trail, seconds) {
    trail.tick(seconds * Math.min(this.speed, FASTEST_TRAIL));
    this.#visit(trail.move);
    if (!trail.isOver) return;
    this.stop();
    this.#reach("traced");
  }

  /** @param {Tape} tape */
  #stepOn(tape) {
    if (this.hasEnded) return this.stop();
    if (this.#isFindingUpdate || this.index === tape.last) return;
    if (tape.run.isDrawn) {
      this.#isFindingUpdate = true;
      return this.#source.findUpdate();
    }
    // One update would not show on a network too large to draw, so there a step is a sample.
    const steps = Math.min(this.#stepsOwed, tape.last - this.index);
    this.#seek(this.index + steps);
    this.#countSteps(steps);
  }

  /** @param {number} made */
  #countSteps(made) {
    this.#stepsOwed -= made;
    if (!this.#stepsOwed || this.hasEnded) this.stop();
    this.#reach("stepped");
    if (this.hasEnded) this.#reach("finished");
  }

  /** @param {Tape} tape */
  #traceFromEnd(tape) {
    this.furthest = tape.last;
    this.#seek(tape.last);
    this.commands["Trace back"]();
  }

  /** @param {Tape} tape */
  #orderSamples(tape) {
    let pace = this.isMoving ? Math.max(this.speed, 0.5) : 0.25;
    if (this.state === "skipping") pace = Infinity;
    const after = (/** @type {number} */ seconds) =>
      Math.min(Math.ceil(this.index + seconds * pace * tape.run.samplesASecond), EVERYTHING);
    if (tape.run.length || after(LOW_SECONDS) <= Math.max(this.#ordered, tape.updates.length)) return;
    this.#ordered = after(LEAD_SECONDS);
    this.#source.order(
      this.#ordered,
      (tape.positions[tape.last] - this.#clock.position) / this.speed - MARGIN_SECONDS,
    );
  }
}
