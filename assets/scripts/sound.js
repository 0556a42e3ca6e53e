// Each density as a pitch. Convection is then tones that glide together, and diffusion one that wanders.

const LOWEST_HERTZ = 220; // a density of 0; 1 is two octaves higher
const LOUDNESS = 0.16;
const GLIDE_SECONDS = 0.04;
const LINGER_SECONDS = 0.25; // after the last change, so that a step or a look back is heard
/** @type {OscillatorType[]} */
const TIMBRES = ["sine", "triangle"];

/** @param {number} density */
export const pitchOf = (density) => LOWEST_HERTZ * 4 ** density;

export class Sound {
  isOn = false;
  /** @type {AudioContext | undefined} */ #context;
  /** @type {{ tone: OscillatorNode, volume: GainNode }[]} */ #voices = [];

  /** A browser allows sound only in answer to a press. */
  toggle() {
    this.isOn = !this.isOn;
    this.#context ??= new AudioContext();
    if (this.isOn) this.#context.resume();
    else this.#context.suspend();
  }

  /** The tones die away by themselves, unless they are played again. @param {number[]} densities */
  play(densities) {
    const context = this.#context;
    if (!this.isOn || !context) return;
    const now = context.currentTime;
    densities.forEach((density, i) => {
      const { tone, volume } = (this.#voices[i] ??= voice(context, i, pitchOf(density)));
      tone.frequency.setTargetAtTime(pitchOf(density), now, GLIDE_SECONDS);
      volume.gain.cancelScheduledValues(now);
      volume.gain.setTargetAtTime(LOUDNESS / densities.length, now, GLIDE_SECONDS);
      volume.gain.setTargetAtTime(0, now + LINGER_SECONDS, GLIDE_SECONDS);
    });
  }
}

/** Voices take turns at the left and the right, each with its timbre. @param {AudioContext} context @param {number} place @param {number} frequency */
function voice(context, place, frequency) {
  const tone = new OscillatorNode(context, { type: TIMBRES[place % 2], frequency });
  const volume = new GainNode(context, { gain: 0 });
  const side = new StereoPannerNode(context, { pan: place % 2 ? 0.5 : -0.5 });
  tone.connect(volume).connect(side).connect(context.destination);
  tone.start();
  return { tone, volume };
}
