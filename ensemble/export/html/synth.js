// The notes as sound. The same code plays them live and renders them offline.
const ensemble = {};
globalThis.ensemble = ensemble;

// The index of the last of the sorted values that is at most `value`, or -1.
ensemble.lastUpTo = (values, value) => {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
};

{
  const falling = (count, power) => Array.from({ length: count }, (_, index) => (index + 1) ** -power);

  // `attack` and `release` are seconds. A struck sound falls to a third in `decay` seconds at middle C, and grows
  // duller as it does. `formant` is the hertz and the decibels of a resonance. Nothing has vibrato, which would hide
  // the tuning.
  const TIMBRES = {
    bowed: { partials: falling(24, 1.05), attack: 0.06, release: 0.09, formant: [2600, 4] },
    flute: { partials: [1, 0.25, 0.09, 0.03, 0.01], attack: 0.05, release: 0.06 },
    clarinet: { partials: [1, 0.04, 0.6, 0.07, 0.35, 0.06, 0.16, 0.03, 0.07], attack: 0.035, release: 0.05 },
    reed: { partials: [0.6, 0.8, 0.9, 0.5, 0.35, 0.22, 0.12, 0.07], attack: 0.025, release: 0.05, formant: [1200, 3] },
    horn: { partials: [1, 0.65, 0.35, 0.17, 0.08, 0.03], attack: 0.06, release: 0.1, formant: [450, 2] },
    brass: { partials: [0.8, 0.85, 0.8, 0.7, 0.6, 0.48, 0.36, 0.26, 0.18, 0.12, 0.07], attack: 0.035, release: 0.07 },
    organ: { partials: [1, 0.7, 0.25, 0.45, 0, 0.15, 0, 0.25], attack: 0.015, release: 0.05 },
    voice: { partials: falling(12, 1.6), attack: 0.08, release: 0.1, formant: [800, 9] },
    keyboard: { partials: falling(12, 1.3), attack: 0.004, release: 0.08, decay: 1.3 },
    mallet: { partials: [1, 0, 0, 0.35, 0, 0, 0, 0, 0, 0.1], attack: 0.002, release: 0.4, decay: 0.5 },
    plucked: { partials: falling(20, 0.9), attack: 0.003, release: 0.12, decay: 0.4 },
    drum: { partials: [1, 0.3, 0.12], attack: 0.003, release: 0.5, decay: 0.17 },
    noise: { attack: 0.002, release: 0.3, decay: 0.3 },
  };
  // Seconds in which a slurred note comes in, and in which a mute takes effect.
  const [SLURRED, FADE] = [0.02, 0.01];
  // A struck sound starts this much louder than a held one, to seem as loud.
  const STRIKE = 1.3;

  // Move a parameter along the `corners` from the time `from`, which the context reaches at `when`.
  function follow(parameter, usual, corners, from, when, scale) {
    const ahead = corners?.findIndex(([time]) => time > from);
    let value = ahead === -1 ? corners.at(-1)[1] : (corners?.[0][1] ?? usual);
    if (ahead > 0) {
      const [[before, first], [after, last]] = corners.slice(ahead - 1);
      value = first + ((last - first) * (from - before)) / (after - before);
    }
    parameter.setValueAtTime(scale(value), when);
    for (const [time, next] of ahead >= 0 ? corners.slice(ahead) : []) {
      parameter.linearRampToValueAtTime(scale(next), when + time - from);
    }
  }

  // It passes all below 0.7 of full scale as it is, and rounds off what would clip. Its input is at half level.
  function ceiling(context) {
    const curve = Float32Array.from({ length: 2049 }, (_, index) => {
      const level = Math.abs(index / 512 - 2);
      return Math.sign(index - 1024) * (level < 0.7 ? level : 0.7 + 0.29 * Math.tanh((level - 0.7) / 0.29));
    });
    return new WaveShaperNode(context, { curve });
  }

  ensemble.Synth = class {
    #buses = new Map();
    #waves = new Map();
    #sources = new Set();

    // `heard` says for each voice whether it is.
    constructor(context, notes, heard) {
      Object.assign(this, { context, notes });
      this.output = new GainNode(context, { gain: notes.volume / 2 });
      this.last = this.output.connect(ceiling(context));
      this.last.connect(context.destination);
      this.voices = heard.map((on) => new GainNode(context, { gain: Number(on) }));
      for (const voice of this.voices) voice.connect(this.output);
    }

    hear(heard) {
      for (const [index, voice] of this.voices.entries()) {
        voice.gain.setTargetAtTime(Number(heard[index]), this.context.currentTime, FADE);
      }
    }

    // Play the notes that begin from `from` up to `until`, where the context's time is `shift` later than the piece's.
    // None lasts past `limit`. On `entering`, the notes that are already sounding come in too.
    play(from, until, shift, limit, entering) {
      const { start, end } = this.notes;
      let row = entering ? 0 : ensemble.lastUpTo(start, from - 1e-6) + 1;
      for (; start[row] < until - 1e-6; row++) {
        if (start[row] >= from - 1e-6 || end[row] > from + SLURRED) {
          this.#note(row, Math.max(start[row], from), Math.min(end[row], limit), shift);
        }
      }
    }

    stop() {
      const now = this.context.currentTime;
      this.output.gain.setTargetAtTime(0, now, FADE);
      for (const source of this.#sources) source.stop(now + 8 * FADE);
      setTimeout(() => this.last.disconnect(), 300);
    }

    #note(row, from, to, shift) {
      const { context, notes } = this;
      const timbre = TIMBRES[notes.sounds[notes.sound[row]][0]];
      const [when, off, highest] = [from + shift, to + shift, context.sampleRate / 2];
      const [level, envelope] = [new GainNode(context), new GainNode(context, { gain: 0 })];
      const hertz = Math.min(notes.hertz[row], highest);
      const source = timbre.partials ? new OscillatorNode(context, { periodicWave: this.#wave(timbre) }) : this.#hiss();
      let tone = source;
      if (timbre.partials) {
        follow(source.frequency, hertz, notes.bends[row], from, when, (value) => Math.min(value, highest));
      } else {
        tone = source.connect(new BiquadFilterNode(context, { type: "bandpass", frequency: hertz, Q: 0.6 }));
      }
      follow(level.gain, notes.level[row], notes.swells[row], from, when, (value) => value);
      const attack = Math.min(notes.slurred[row] ? SLURRED : 1, timbre.attack, (to - from) / 2);
      const decay = timbre.decay * Math.min(Math.sqrt(262 / hertz), 2.5);
      const peak = decay ? STRIKE * Math.exp((notes.start[row] - from) / decay) : 1;
      envelope.gain.setValueAtTime(0, when).linearRampToValueAtTime(peak, when + attack);
      if (decay) envelope.gain.setTargetAtTime(0, when + attack, decay);
      if (decay && timbre.partials) {
        tone = source.connect(new BiquadFilterNode(context, { Q: 0, frequency: Math.min(12 * hertz, highest) }));
        tone.frequency.setTargetAtTime(Math.min(2.5 * hertz, highest), when, decay / 2);
      }
      envelope.gain.setTargetAtTime(0, off, Math.min(timbre.release / 3, decay || 1));
      tone.connect(level).connect(envelope).connect(this.#bus(notes.voice[row], notes.sound[row]));
      source.start(when);
      source.stop(off + 2 * timbre.release);
      this.#sources.add(source);
      source.onended = () => {
        this.#sources.delete(source);
        envelope.disconnect();
      };
    }

    // Every wave has the power of a sine, so that no family drowns another.
    #wave(timbre) {
      if (!this.#waves.has(timbre)) {
        const size = Math.hypot(...timbre.partials);
        const imag = [0, ...timbre.partials.map((partial, index) => ((-1) ** (index >> 1) * partial) / size)];
        this.#waves.set(timbre, new PeriodicWave(this.context, { imag, disableNormalization: true }));
      }
      return this.#waves.get(timbre);
    }

    #hiss() {
      if (!this.noise) {
        const { sampleRate } = this.context;
        this.noise = new AudioBuffer({ length: sampleRate, sampleRate });
        this.noise.copyToChannel(
          Float32Array.from({ length: sampleRate }, () => 2 * Math.random() - 1),
          0,
        );
      }
      return new AudioBufferSourceNode(this.context, { buffer: this.noise, loop: true });
    }

    #bus(voice, sound) {
      const key = `${voice} ${sound}`;
      if (!this.#buses.has(key)) {
        const [name, pan] = this.notes.sounds[sound];
        const [frequency, gain] = TIMBRES[name].formant ?? [1000, 0];
        const body = new BiquadFilterNode(this.context, { type: "peaking", frequency, gain });
        body.connect(new StereoPannerNode(this.context, { pan })).connect(this.voices[voice]);
        this.#buses.set(key, body);
      }
      return this.#buses.get(key);
    }
  };
}
