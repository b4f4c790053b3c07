// Starting, stopping, seeking and looping, with the synthesiser or with a recording. Times are seconds of the piece.
{
  // Seconds: how far ahead notes are handed to the synthesiser, how often, and how soon the first one sounds.
  const [AHEAD, TICK, LEAD] = [1, 0.04, 0.05];

  ensemble.Player = class {
    playing = false;
    // Its start and its end, or null.
    loop = null;
    heard = [];
    // An audio element that is played in place of the synthesiser, or null.
    recording = null;
    #rest = 0;
    // Each run through the piece or the loop: the context's time at which it begins, and its `shift` from the piece's.
    #runs = [];

    constructor(changed) {
      this.changed = changed;
    }

    get position() {
      if (!this.playing) return this.#rest;
      if (this.recording) return this.recording.currentTime;
      const now = this.context.currentTime - (this.context.outputLatency || 0);
      const run = this.#runs.findLast(({ at }) => at <= now) ?? this.#runs[0];
      return Math.max(now, run.at) - run.shift;
    }

    // Make a change that needs a new start, and go on from the time that it returns or else from the same place.
    change(action) {
      const playing = this.playing;
      this.stop();
      this.#rest = action() ?? this.#rest;
      if (playing) this.play();
      else this.changed();
    }

    seek(time) {
      this.change(() => time);
    }

    hear(heard) {
      this.heard = heard;
      this.synth?.hear(heard);
    }

    play() {
      if (this.playing || !this.data) return;
      const [first, last] = this.#span();
      if (this.#rest < first || this.#rest >= last) this.#rest = first;
      if (this.recording) {
        this.recording.currentTime = this.#rest;
        // A file that cannot be played is reported by the element's error event.
        this.recording.play().catch(() => {});
      } else {
        this.context ??= new AudioContext();
        this.context.resume();
        this.synth = new ensemble.Synth(this.context, this.data.notes, this.heard);
        this.#runs = [];
        this.#begin(this.#rest, this.context.currentTime + LEAD);
      }
      this.playing = true;
      this.timer = setInterval(() => this.#tick(), 1000 * TICK);
      this.#tick();
      this.changed();
    }

    stop() {
      if (!this.playing) return;
      this.#rest = this.position;
      this.playing = false;
      clearInterval(this.timer);
      this.recording?.pause();
      this.synth?.stop();
      this.synth = null;
      this.changed();
    }

    #span() {
      return this.loop ?? [0, this.data.seconds];
    }

    #begin(from, at) {
      this.#runs = [...this.#runs.slice(-50), { at, shift: at - from, reached: from, entering: true }];
    }

    #tick() {
      const [first, last] = this.#span();
      if (this.recording && this.loop && (this.position >= last || this.recording.ended)) {
        this.seek(first);
      } else if (!this.loop && (this.recording ? this.recording.ended : this.position >= last + AHEAD / 2)) {
        this.stop();
        this.seek(0);
      } else if (!this.recording) {
        this.#schedule(first, last);
      }
    }

    #schedule(first, last) {
      for (;;) {
        const run = this.#runs.at(-1);
        const until = Math.min(this.context.currentTime + AHEAD - run.shift, last);
        if (until > run.reached) {
          this.synth.play(run.reached, until, run.shift, last, run.entering);
          Object.assign(run, { reached: until, entering: false });
        }
        if (until < last || !this.loop || last - first < TICK) return;
        this.#begin(first, last + run.shift);
      }
    }
  };
}
