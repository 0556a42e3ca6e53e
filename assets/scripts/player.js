// Playing a run. The server only computes it, so play, pause, speed and Look back act at once.

import { board } from "voterviz/board.js";
import { ask, isSettled, mention } from "voterviz/bridge.js";
import { Clock } from "voterviz/clock.js";
import { $, adjust } from "voterviz/dom.js";
import { isChallenged, reach } from "voterviz/lesson.js";
import { memory } from "voterviz/storage.js";
import { Tape } from "voterviz/tape.js";
import { showToolbar } from "voterviz/toolbar.js";
import { Trail } from "voterviz/trail.js";

// When the samples in hand would last under LOW seconds, it asks for enough to last LEAD.
const LOW_SECONDS = 4;
const LEAD_SECONDS = 10;
const MARGIN_SECONDS = 1.5; // they should come this long before they are needed
const EVERYTHING = 1e6;
const LONGEST_FRAME = 0.25; // seconds; after a hitch, go on rather than jump
const REPORT_MILLISECONDS = 200; // between two checks of a challenge, while the run plays
const SLOWED = "Playing slower than chosen, to keep pace with the server. The run is the same.";
const bookmark = memory("sessionStorage", "place");

/** @type {ToolbarView | undefined} */ let toolbar; // while this tab is in view
/** @type {Tape | undefined} */ let tape;
/** @type {Update | undefined} */ let update; // the last single one, while it is on screen
/** @type {Trail | undefined} */ let trail; // while the run is being traced back
let isTrailDue = false; // from the run's end, once that has come
let reported = 0; // the update that a challenge has been checked at
let reportedAt = 0;
let clock = new Clock();
let speedName = "1";
let playing = false;
let isSlowed = false;
let furthest = 0;
let wanted = 0;
let stepsDue = 0;
let isStepping = false; // the server is looking an update up
let lastFrame = 0; // zero while no frame is due

const speed = () => (speedName === "max" ? Infinity : Number(speedName));
const index = () => tape?.indexAt(clock.position) ?? 0;
const updates = () => update?.sample.updates[0] ?? tape?.updates[index()] ?? 0;
const hasEnded = () => index() + 1 === tape?.run.length;
const isComing = () => !tape?.updates.length || Boolean(toolbar?.live?.coming);
const isPaused = () => !playing && (trail ? !trail.isOver : updates() > 0 && !hasEnded()) && !isComing();

/** What the server needs to know of the playback, for pins, exports and single updates. */
export const place = () => ({ run: tape?.run.name ?? "", updates: updates(), furthest, playing, clicked: [...board.clicked] });

/** @param {number} sample */
function seek(sample) {
  clock.position = tape?.positions[sample] ?? 0;
  update = trail = undefined;
}

/** @param {Update} moment */
function visit(moment) {
  if (tape) clock.position = tape.positions[tape.updates.findLastIndex((own) => own <= moment.sample.updates[0])];
  update = moment;
}

function pause() {
  playing = isSlowed = false;
  clock.position = tape?.positions[index()] ?? 0; // what stands still is a true sample
}

function play() {
  if (hasEnded() && !isComing()) seek(0);
  [playing, stepsDue, update, trail, clock.share] = [true, 0, undefined, undefined, 1];
  reach("started");
}

function step() {
  pause();
  [stepsDue, trail] = [stepsDue + 1, undefined];
  reach("stepped");
}

function trace() {
  pause();
  isTrailDue = true;
  reach("stepped");
}

/** Only the server can load new settings, or say what is wrong with them. */
const isCurrent = () => isSettled() && toolbar?.live?.current;

/** @type {Record<string, () => void>} */
const commands = {
  Run: () => (isCurrent() ? play() : ask("command", "Run")),
  Step: () => (isCurrent() ? step() : ask("command", "Step")),
  Pause: () => (!isPaused() ? pause() : trail ? (playing = true) : play()),
  Toggle: () => (playing || (trail && isPaused()) ? commands.Pause() : commands.Run()),
  "Trace back"() {
    pause();
    mention("trail");
  },
  Replay() {
    if (isComing()) return commands.Run();
    seek(0);
    play();
  },
};

/** Returns whether the command is the player's. @param {string} name */
export function command(name) {
  if (!toolbar || !(name in commands)) return false;
  commands[name]();
  refresh();
  return true;
}

/** What the server's messages can hold for the player. */
export const playerEvents = {
  /** @param {"play" | "pause" | "step" | "trace"} cue */
  cue(cue) {
    stepsDue = cue === "step" && isComing() ? stepsDue : 0;
    isTrailDue = false;
    ({ play, pause, step, trace })[cue]();
  },
  /** @param {string} name */
  speed: (name) => (speedName = name),
  /** @param {Batch} batch */
  samples(batch) {
    if (batch.run === tape?.run.name) tape.append(batch);
  },
  /** @param {{ run: string, updates: number, furthest: number }} saved */
  seek(saved) {
    if (saved.run !== tape?.run.name) return;
    seek(tape.updates.findLastIndex((own) => own <= saved.updates));
    furthest = saved.furthest;
  },
  /** @param {Update & { run: string } | null} next */
  update(next) {
    const isAwaited = isStepping && stepsDue > 0 && next?.sample.updates[0] === updates() + 1;
    isStepping = false;
    if (!next) stepsDue = 0;
    if (!next || !isAwaited || next.run !== tape?.run.name) return;
    stepsDue -= 1;
    visit(next);
    if (hasEnded()) reach("finished");
  },
  /** @param {{ run: string, moves: Move[] } | null} way */
  trail(way) {
    if (way && way.run === tape?.run.name && !playing) [trail, playing] = [new Trail(way.moves), true];
  },
};

/** Another tab is about to take the board. */
export function leave() {
  toolbar = undefined;
  pause();
}

/** Take in the server's word on the run. @param {ToolbarView} view */
export function follow(view) {
  toolbar = view.live && view;
  if (!toolbar) return;
  const run = view.live?.run;
  if (!run) return;
  if (run.name !== tape?.run.name) {
    [tape, clock, furthest, wanted] = [new Tape(run), new Clock(), 0, 0];
    update = trail = undefined;
    board.unzoom();
  }
  tape.run = run;
}

/** Before the page loads itself again. */
export function leaveBookmark() {
  bookmark.write(place());
}

export function returnToBookmark() {
  const saved = bookmark.read();
  bookmark.write(null);
  if (!saved || saved.run !== tape?.run.name) return;
  playerEvents.seek(saved);
  playing = saved.playing;
}

/** @param {Tape} tape */
function takeSteps(tape) {
  if (hasEnded()) stepsDue = 0;
  if (!stepsDue || isStepping || index() === tape.last) return;
  if (tape.run.isDrawn) {
    isStepping = true;
    return mention("update");
  }
  // One update would not show on a network too large to draw, so there a step is a sample.
  const steps = Math.min(stepsDue, tape.last - index());
  seek(index() + steps);
  stepsDue -= steps;
}

/** @param {Tape} tape */
function orderSamples(tape) {
  const aSecond = tape.run.samplesASecond * (isTrailDue ? Infinity : playing ? Math.max(speed(), 0.5) : 0.25);
  const after = (/** @type {number} */ seconds) => Math.min(Math.ceil(index() + seconds * aSecond), EVERYTHING);
  if (tape.run.length || after(LOW_SECONDS) <= Math.max(wanted, tape.updates.length)) return;
  wanted = after(LEAD_SECONDS);
  mention("want", [wanted, (tape.positions[tape.last] - clock.position) / speed() - MARGIN_SECONDS]);
}

/** @param {number} now */
function frame(now) {
  const seconds = Math.min(Math.max(now - lastFrame, 0) / 1000, LONGEST_FRAME);
  if (playing && trail && !isComing()) {
    trail.tick(seconds * Math.min(speed(), 4));
    visit(trail.move);
    playing = !trail.isOver;
  } else if (playing && tape && !isComing()) {
    clock.tick(seconds, speed(), tape.positions[tape.last], tape.run.length !== null);
    isSlowed = speed() < Infinity && clock.share < (isSlowed ? 0.95 : 0.75);
    if (hasEnded()) {
      pause();
      reach("finished");
    }
  }
  lastFrame = playing ? now : 0;
  if (playing) requestAnimationFrame(frame);
  refresh();
}

/** Bring the plots and the toolbar up to date, and keep the run going. */
export function refresh() {
  if (!toolbar) return;
  if (tape && !isComing()) {
    takeSteps(tape);
    orderSamples(tape);
    if (isTrailDue && tape.run.length) {
      isTrailDue = false;
      seek((furthest = tape.last));
      mention("trail");
    }
    const isDue = !playing || performance.now() > reportedAt + REPORT_MILLISECONDS;
    if (isDue && reported !== updates() && isChallenged()) {
      [reported, reportedAt] = [updates(), performance.now()];
      mention("ping");
    }
  }
  furthest = Math.max(furthest, index());
  if (playing && !lastFrame) {
    lastFrame = performance.now();
    requestAnimationFrame(frame);
  }
  if (tape?.updates.length) {
    const { findings } = tape.run;
    const captions = { ...(findings && index() >= findings.from && findings.captions), ...(update && { network: update.caption }) };
    const facts = update?.sample.facts[0] ?? tape.facts[index()];
    board.draw({ moment: { ...tape.momentAt(clock.position, update?.sample), ...trail?.walkers }, facts, captions, network: update?.parts });
  }
  const hasResult = furthest > 0 || updates() > 0;
  showToolbar({ ...toolbar, status: status(), working: playing || isPaused(), paused: isPaused(), hasResult });
  adjust($("[data-value='Trace back']"), { hidden: !tape?.run.traceable, disabled: !updates() || Boolean(trail) });
  adjust($("#speed"), { value: speedName });
  adjust($("#scrubber"), { max: String(Math.max(furthest, 1)), value: String(index()), disabled: !furthest });
}

function status() {
  if (toolbar?.live?.coming) return "Preparing the run…";
  if (isSlowed) return SLOWED;
  return toolbar?.status || (hasEnded() && !tape?.run.consensus ? "The run stops here, with no consensus." : "");
}

$("#tab").addEventListener("input", (/** @type {any} */ { target }) => {
  if (target.id === "speed") mention("speed", (speedName = target.value));
  else if (target.id === "scrubber") {
    pause();
    seek(Number(target.value));
    stepsDue = 0;
  } else return;
  refresh();
});
