// What a screen reader is told of a run: its milestones, and the moment that Look back has reached.

import { census, figure } from "voterviz/blanks.js";

/** @typedef {import("voterviz/playback.js").Playback} Playback */

/** The time, the stage and the densities. @param {Playback} playback */
export function presentState({ scene, tape }) {
  if (!scene || !tape) return "";
  const [time, stage] = Object.values(scene.facts ?? {});
  const readings = Object.entries(tape.run.readings).map(
    ([column, name]) => `${name} ${figure(scene.moment[column].at(-1) ?? NaN)}`,
  );
  return `Time ${time} sweeps. ${stage}. ${readings.join(", ")}.`;
}

/**
 * Captions in it are HTML. It is empty if there is nothing to say.
 * @param {import("voterviz/playback.js").Milestone} milestone @param {Playback} playback
 */
export function narration(milestone, playback) {
  const { scene, tape, trail, update } = playback;
  switch (milestone) {
    case "started":
      return playback.isReady && playback.updates ? "Playing on." : "The run has started.";
    case "convected":
      return tape?.run.findings?.isNews ? tape.run.findings.captions.stages : "";
    case "paused":
      return `Paused. ${trail ? trail.move.caption : presentState(playback)}`;
    case "stepped":
      return update && scene ? `${update.caption} ${census(scene)}.` : presentState(playback);
    case "asked-back":
      return "Tracing the opinions back in time.";
    case "traced":
      return trail?.move.caption ?? "";
    case "finished": {
      if (!tape?.run.consensus)
        return `The run stops here, with no lasting consensus. ${presentState(playback)}`;
      const [time, winner] = Object.values(tape.facts[tape.last]);
      return `Consensus. ${winner}, after ${time} sweeps.`;
    }
  }
}
