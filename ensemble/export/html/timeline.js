// The piano roll, who has which part of the source, the contours and the tempo, on one axis of seconds.
{
  // Pixels: the labels at the left, the bar numbers, the roll, all the lanes at most, a contour, and the gap between.
  const [LEFT, RULER, ROLL, LANES, PANEL, GAP] = [78, 18, 190, 150, 62, 10];
  const [INK, GREY, RULE] = ["#222", "#5f5f5f", "#e4e4e4"];
  const extremes = (values) =>
    values.reduce(([low, high], one) => [Math.min(low, one), Math.max(high, one)], [Infinity, -Infinity]);

  ensemble.Timeline = class {
    from = 0;
    loop = null;
    heard = [];
    time = 0;

    // `span` is the seconds in view.
    constructor(element, data, span) {
      Object.assign(this, { data, span: Math.min(span, data.seconds) });
      this.canvas = element.querySelector("canvas");
      this.playhead = element.querySelector(".playhead");
      this.lane = Math.min(13, LANES / data.voices.length);
      this.height = RULER + ROLL + GAP + this.lane * data.voices.length + data.panels.length * (PANEL + GAP) + 4;
      this.canvas.style.height = `${this.height}px`;
      const legend = data.parts.map(([name, colour]) => {
        const [entry, swatch] = ["span", "i"].map((tag) => document.createElement(tag));
        swatch.style.background = colour;
        entry.append(swatch, name);
        return entry;
      });
      element.querySelector(".legend").replaceChildren("The lanes show who plays:", ...legend);
      this.observer = new ResizeObserver(() => this.draw());
      this.observer.observe(this.canvas);
    }

    close() {
      this.observer.disconnect();
    }

    timeAt({ clientX }) {
      const { left, width } = this.canvas.getBoundingClientRect();
      return this.from + (Math.max(clientX - left - LEFT, 0) / (width - LEFT)) * this.span;
    }

    zoom(factor) {
      this.span = Math.min(Math.max(this.span * factor, 1), this.data.seconds);
      this.scroll(this.time - this.span / 2);
    }

    scroll(from) {
      this.from = Math.max(Math.min(from, this.data.seconds - this.span), 0);
      this.draw();
    }

    // Move the playhead, and turn the page if it is followed out of view.
    show(time, followed) {
      this.time = time;
      const more = time > this.from + 0.95 * this.span && this.from + this.span < this.data.seconds - 1e-3;
      if (followed && (time < this.from || more)) this.scroll(time - 0.05 * this.span);
      this.playhead.hidden = time < this.from || time > this.from + this.span;
      this.playhead.style.translate = `${this.#x(time) - 1}px`;
    }

    draw() {
      const { canvas, data } = this;
      this.width = canvas.clientWidth;
      if (!this.width) return;
      [canvas.width, canvas.height] = [this.width, this.height].map((side) => Math.round(side * devicePixelRatio));
      const pen = canvas.getContext("2d");
      this.pen = pen;
      pen.scale(devicePixelRatio, devicePixelRatio);
      pen.font = "11px system-ui, sans-serif";
      pen.textBaseline = "middle";
      this.#bars();
      this.#roll(RULER);
      let top = RULER + ROLL + GAP;
      this.#lanes(top);
      top += this.lane * data.voices.length + GAP;
      for (const [index, panel] of data.panels.entries()) this.#panel(panel, top + index * (PANEL + GAP));
      if (this.loop) this.#box(...this.loop, 0, this.height, "#0b5c991f");
      this.show(this.time, false);
    }

    #x(time) {
      return LEFT + ((time - this.from) / this.span) * (this.width - LEFT);
    }

    #box(start, end, top, height, colour) {
      if (end < this.from || start > this.from + this.span) return;
      const left = Math.max(this.#x(start), LEFT);
      this.pen.fillStyle = colour;
      this.pen.fillRect(left, top, Math.max(this.#x(end) - left, 0.7), height);
    }

    // A label at the left of the height `y`, with a faint line across if it is `ruled`.
    #label(text, y, ruled) {
      let shown = text;
      while (this.pen.measureText(shown).width > LEFT - 6) shown = `${shown.slice(0, -2)}…`;
      if (ruled) this.#box(this.from, this.from + this.span, y, 1, RULE);
      Object.assign(this.pen, { fillStyle: GREY, textAlign: "right" }).fillText(shown, LEFT - 4, y);
    }

    #stroke(points, colour, width) {
      const { pen } = this;
      pen.save();
      pen.beginPath();
      pen.rect(LEFT, 0, this.width, this.height);
      pen.clip();
      pen.beginPath();
      for (const [time, y] of points) pen.lineTo(this.#x(time), y);
      Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
      pen.restore();
    }

    #colour(voice) {
      return (this.data.voices[voice]?.[1] ?? INK) + (this.heard[voice] === false ? "30" : "");
    }

    // A darker line marks each place where the music jumps.
    #bars() {
      const { start, index, name } = this.data.bars;
      let free = LEFT - 1;
      for (const [bar, time] of start.entries()) {
        const [x, jump] = [this.#x(time), bar > 0 && index[bar] !== index[bar - 1] + 1];
        if (x >= free || jump) this.#box(time, time, x >= free ? 3 : RULER, this.height, jump ? GREY : "#ccc");
        if (x < free || x > this.width) continue;
        Object.assign(this.pen, { fillStyle: GREY, textAlign: "left" }).fillText(name[bar], x + 3, RULER / 2);
        free = x + 30;
      }
      this.#label("Bar", RULER / 2, false);
    }

    #roll(top) {
      const { start, end, voice, sound, sounds, key, hertz, bends } = this.data.notes;
      const [lowest, highest] = key.length ? extremes(key) : [60, 72];
      const margin = Math.max(2, (18 - highest + lowest) / 2);
      const step = ROLL / (highest - lowest + 2 * margin);
      const y = (pitch) => top + Math.min(Math.max((highest + margin - pitch) * step, 0), ROLL);
      const height = (frequency) => y(69 + 12 * Math.log2(frequency / 440));
      for (let c = 12 * Math.ceil((lowest - margin) / 12); c < highest + margin - 1; c += 12) {
        this.#label(`C${c / 12 - 1}`, y(c), true);
      }
      const thick = Math.min(Math.max(step, 2), 7);
      for (let row = 0; start[row] <= this.from + this.span; row++) {
        if (end[row] < this.from) continue;
        const colour = this.#colour(voice[row]);
        if (bends[row]) {
          const corners = [[start[row], bends[row][0][1]], ...bends[row], [end[row], bends[row].at(-1)[1]]];
          const points = corners.map(([time, value]) => [time, height(value)]);
          this.#stroke(points, colour, thick);
        } else {
          const middle = ["drum", "noise"].includes(sounds[sound[row]][0]) ? y(key[row]) : height(hertz[row]);
          this.#box(start[row], end[row], middle - thick / 2, thick, colour);
        }
      }
    }

    #lanes(top) {
      const { lanes, voices, parts } = this.data;
      const [height, named] = [0.8 * this.lane, Math.ceil(11 / this.lane)];
      for (const [voice, blocks] of lanes.entries()) {
        const y = top + voice * this.lane;
        if (voice % named === 0) this.#label(voices[voice][0], y + height / 2, false);
        for (const [start, end, [part, upper, lower]] of blocks) {
          this.#box(start, end, y + upper * height, (lower - upper) * height, parts[part][1]);
        }
      }
    }

    #panel({ name, marks, lines }, top) {
      const [least, most] = extremes([
        ...lines.flatMap((line) => extremes(line[2])),
        ...(marks.p ? [marks.p, marks.f] : []),
      ]);
      const margin = 0.15 * (most - least || Math.abs(most) || 1);
      const y = (value) => top + 12 + ((most + margin - value) / (most - least + 2 * margin)) * (PANEL - 12);
      const numbers = [least, most].map((value) => [String(Number(value.toPrecision(3))), value]);
      let free = Infinity;
      for (const [text, value] of marks.p ? Object.entries(marks).sort((one, other) => one[1] - other[1]) : numbers) {
        if (value < least - margin || value > most + margin || y(value) > free) continue;
        this.#label(text, y(value), true);
        free = y(value) - 11;
      }
      // Each line is set off from the last, so that voices which move together make a ribbon.
      const width = Math.min(1.5, 5 / lines.length);
      for (const [place, [voice, times, values]] of lines.entries()) {
        const [first, last] = [this.from, this.from + this.span].map((time) => ensemble.lastUpTo(times, time));
        const [from, offset] = [Math.max(first, 0), width * (place - (lines.length - 1) / 2)];
        const points = times.slice(from, last + 2).map((time, index) => [time, y(values[from + index]) + offset]);
        this.#stroke(points, this.#colour(voice), Math.max(width, 0.8));
      }
      Object.assign(this.pen, { fillStyle: INK, textAlign: "left" }).fillText(name, LEFT + 4, top + 5);
    }
  };
}
