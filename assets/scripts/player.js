// Playing a run. The server only computes it, so play, pause, speed and Look back act at once.

import { draw, unzoom } from "voterviz/board.js";
import { ask, isSettled, mention } from "voterviz/bridge.js";
import { Clock } from "voterviz/clock.js";
import { $, adjust } from "voterviz/dom.js";
import { reach } from "voterviz/lesson.js";
import { Tape } from "voterviz/tape.js";
import { showToolbar } from "voterviz/toolbar.js";

// When the samples in hand would last under LOW seconds, it asks for enough to last LEAD.
const LOW_SECONDS = 4;
const LEAD_SECONDS = 10;
const MARGIN_SECONDS = 1.5; // they should come this long before they are needed
const EVERYTHING = 1e6;
const LONGEST_FRAME = 0.25; // seconds; after a hitch, go on rather than jump
const SLOWED = "Playing slower than chosen, to keep pace with the server. The run is the same.";
const BOOKMARK = "voterviz place";

/** @type {ToolbarView | undefined} */ let toolbar; // while this tab is in view
/** @type {Tape | undefined} */ let tape;
/** @type {Update | undefined} */ let update; // the last single one, while it is on screen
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
const isPaused = () => !playing && updates() > 0 && !hasEnded() && !isComing();

/** What the server needs to know of the playback, for pins, exports and single updates. */
export const place = () => ({ run: tape?.run.name ?? "", updates: updates(), furthest, playing });

/** @param {number} sample */
function seek(sample) {
  clock.position = tape?.positions[sample] ?? 0;
  update = undefined;
}

function pause() {
  playing = isSlowed = false;
  clock.position = tape?.positions[index()] ?? 0; // what stands still is a true sample
}

function play() {
  if (hasEnded() && !isComing()) seek(0);
  [playing, stepsDue, update, clock.share] = [true, 0, undefined, 1];
  reach("started");
}

function step() {
  pause();
  stepsDue += 1;
  reach("started");
}

/** Only the server can load new settings, or say what is wrong with them. */
const isCurrent = () => isSettled() && toolbar?.live?.current;

/** @type {Record<string, () => void>} */
const commands = {
  Run: () => (isCurrent() ? play() : ask("command", "Run")),
  Step: () => (isCurrent() ? step() : ask("command", "Step")),
  Pause: () => (isPaused() ? play() : pause()),
  Toggle: () => (playing ? pause() : commands.Run()),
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
  /** @param {"play" | "pause" | "step"} cue */
  cue(cue) {
    stepsDue = cue === "step" && isComing() ? stepsDue : 0;
    ({ play, pause, step })[cue]();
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
  /** @param {Update | null} next */
  update(next) {
    const isAwaited = isStepping && stepsDue > 0 && next?.sample.updates[0] === updates() + 1;
    isStepping = false;
    if (!next) stepsDue = 0;
    if (!next || !isAwaited || next.sample.run !== tape?.run.name) return;
    stepsDue -= 1;
    playerEvents.seek({ run: tape.run.name, updates: next.sample.updates[0], furthest });
    update = next;
    if (hasEnded()) reach("finished");
  },
};

/** Take in the server's word on the run. @param {ToolbarView} view */
export function follow(view) {
  toolbar = view.live && view;
  if (!toolbar) return pause();
  const run = view.live?.run;
  if (!run) return;
  if (run.name !== tape?.run.name) {
    [tape, clock, update, furthest, wanted] = [new Tape(run), new Clock(), undefined, 0, 0];
    unzoom();
  }
  tape.run = run;
}

/** Before the page loads itself again. */
export function leaveBookmark() {
  sessionStorage.setItem(BOOKMARK, JSON.stringify(place()));
}

export function returnToBookmark() {
  const saved = JSON.parse(sessionStorage.getItem(BOOKMARK) ?? "null");
  sessionStorage.removeItem(BOOKMARK);
  if (!saved || saved.run !== tape?.run.name) return;
  playerEvents.seek(saved);
  playing = saved.playing;
}

/** @param {Tape} tape */
function takeSteps(tape) {
  if (hasEnded()) stepsDue = 0;
  if (!stepsDue || isStepping || index() === tape.last) return;
  if (tape.run.nodes) {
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
  const aSecond = tape.run.samplesASecond * (playing ? Math.max(speed(), 0.5) : 0.25);
  const after = (/** @type {number} */ seconds) => Math.min(Math.ceil(index() + seconds * aSecond), EVERYTHING);
  if (tape.run.length || after(LOW_SECONDS) <= Math.max(wanted, tape.updates.length)) return;
  wanted = after(LEAD_SECONDS);
  mention("want", [wanted, (tape.positions[tape.last] - clock.position) / speed() - MARGIN_SECONDS]);
}

/** @param {number} now */
function frame(now) {
  const seconds = Math.min(Math.max(now - lastFrame, 0) / 1000, LONGEST_FRAME);
  if (playing && tape && !isComing()) {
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
  }
  furthest = Math.max(furthest, index());
  if (playing && !lastFrame) {
    lastFrame = performance.now();
    requestAnimationFrame(frame);
  }
  if (tape?.updates.length) {
    const network = update ?? (updates() ? undefined : { parts: [], caption: tape.run.opening });
    const facts = update?.sample.facts[0] ?? tape.facts[index()];
    draw({ moment: tape.momentAt(clock.position, update?.sample), facts, network });
  }
  const hasResult = furthest > 0 || updates() > 0;
  showToolbar({ ...toolbar, status: status(), working: playing || isPaused(), paused: isPaused(), hasResult });
  adjust($("#speed"), { value: speedName });
  adjust($("#scrubber"), { max: String(Math.max(furthest, 1)), value: String(index()), disabled: !furthest });
}

function status() {
  if (toolbar?.live?.coming) return "Preparing the run…";
  if (isSlowed) return SLOWED;
  return toolbar?.status || (hasEnded() && !tape?.run.consensus ? "The run stops here, before consensus." : "");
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
