// The controls, and what they do to the player, the score and the timeline. A "step" counts bars as they are played.
{
  const byId = (id) => document.getElementById(id);
  const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
  const deskHeight = () => byId("desk").offsetHeight;
  // Seconds that the timeline shows at first.
  const SPAN = 24;

  class Page {
    player = new ensemble.Player(() => this.refresh());
    // The names of the voices.
    mix = { mute: new Set(), solo: new Set() };
    // Its first and its last step, or null.
    loop = null;
    zoom = 1;

    // Show a movement. A `renewed` one takes over the place, the loop and the open panels of the one before.
    open(article, renewed) {
      const { player } = this;
      const data = JSON.parse(article.querySelector("script").textContent);
      const before = renewed && this.article && { view: this.score.view, side: this.#side().scrollTop };
      if (!before) player.stop();
      const [step, share] = before ? this.#place() : [0, 0];
      const span = this.timeline && this.timeline.span < this.data.seconds ? this.timeline.span : SPAN;
      const [from, whole] = before ? [this.timeline.from, this.timeline.span === this.data.seconds] : [0, false];
      for (const panel of article.querySelectorAll("details")) {
        const old = this.article?.querySelector(`details.${panel.className}`);
        panel.open = old ? old.open : panel.open && getComputedStyle(this.#side(article)).position === "fixed";
      }
      this.score?.close();
      this.timeline?.close();
      const same = before && JSON.stringify(data.notes) === JSON.stringify(this.data.notes);
      for (const other of document.querySelectorAll("article")) other.hidden = other !== article;
      Object.assign(this, { article, data, step: -1 });
      this.score = new ensemble.Score(article.querySelector(".score"), data.lights, deskHeight);
      this.timeline = new ensemble.Timeline(article.querySelector(".timeline"), data, whole ? Infinity : span);
      this.timeline.scroll(from);
      byId("seek").max = data.bars.start.length - 1;
      byId("source").hidden = !data.recording;
      if (!before || this.loop?.[1] >= data.bars.start.length) this.loop = null;
      this.#mixed();
      const load = () => {
        Object.assign(player, { data, loop: this.#looped() });
        this.#chooseSource();
        return step < data.bars.start.length
          ? this.#start(step) + share * (this.#start(step + 1) - this.#start(step))
          : 0;
      };
      // The sound goes on unbroken where only the rest of the score has come.
      if (!same) player.change(load);
      this.refresh();
      if (before) [this.score.view, this.#side().scrollTop] = [before.view, before.side];
      else scrollTo(0, 0);
    }

    // Bring all that is shown up to the player's time.
    refresh(moved) {
      if (!this.data) return;
      const { player, data, score } = this;
      const [time, [step]] = [Math.min(player.position, data.seconds), this.#place()];
      const followed = moved || (player.playing && byId("follow").checked);
      if (step !== this.step || moved) {
        if (followed) score.reveal(data.bars.index[step]);
        score.shade("now", player.playing || time ? [data.bars.index[step]] : []);
        byId("seek").value = step;
        byId("seek").ariaValueText = `bar ${data.bars.name[step]}`;
        this.step = step;
      }
      score.light(player.playing ? time : -1, player.recording ? [] : player.heard);
      this.timeline.show(time, followed);
      const texts = {
        play: player.playing ? "Stop" : "Play",
        place: `Bar ${data.bars.name[step]} · ${clock(time)} / ${clock(data.seconds)}`,
      };
      for (const [id, text] of Object.entries(texts)) if (byId(id).textContent !== text) byId(id).textContent = text;
      cancelAnimationFrame(this.frame);
      if (player.playing) this.frame = requestAnimationFrame(() => this.refresh());
    }

    toggle() {
      this.step = -1;
      if (this.player.playing) this.player.stop();
      else this.player.play();
    }

    // A place outside the loop ends the loop.
    go(wanted) {
      const step = Math.min(Math.max(wanted, 0), this.data.bars.start.length - 1);
      if (this.loop && (step < this.loop[0] || step > this.loop[1])) this.setLoop(null);
      this.player.seek(this.#start(step));
      this.refresh(true);
    }

    setLoop(steps) {
      this.loop = steps?.toSorted((one, other) => one - other) ?? null;
      this.player.change(() => {
        this.player.loop = this.#looped();
      });
      this.#mixed();
    }

    // The bar that is playing becomes the loop's first (0) or last (1). The other end stays, if it can.
    setLoopEnd(end) {
      const ends = [0, this.data.bars.start.length - 1];
      const steps = (this.loop ?? ends).with(end, this.step);
      this.setLoop(steps[0] <= steps[1] ? steps : ends.with(end, this.step));
    }

    // A bar that is played twice is entered the first time, and a loop reaches to its next playing.
    clickBar(bar, extending) {
      const { index } = this.data.bars;
      const from = this.loop?.[0] ?? this.step;
      const near = bar < index[from] ? index.lastIndexOf(bar, from) : index.indexOf(bar, from);
      const step = extending && near >= 0 ? near : index.indexOf(bar);
      if (step < 0) return;
      if (extending) this.setLoop([from, step]);
      else this.go(step);
      this.player.play();
    }

    stepAt(time) {
      return Math.max(ensemble.lastUpTo(this.data.bars.start, time + 1e-4), 0);
    }

    toggleVoice(kind, voice) {
      const name = this.data.voices[voice][0];
      if (!this.mix[kind].delete(name)) this.mix[kind].add(name);
      this.#mixed();
    }

    scale(factor) {
      const { view } = this.score;
      this.zoom = Math.min(Math.max(this.zoom * factor, 0.4), 4);
      document.documentElement.style.setProperty("--zoom", this.zoom);
      this.score.view = view;
    }

    changeSource() {
      this.player.change(() => this.#chooseSource());
    }

    // The page's own sound from one time to another, as an AudioBuffer.
    render(from, to, rate = 44100) {
      const context = new OfflineAudioContext(2, Math.ceil((to - from) * rate), rate);
      new ensemble.Synth(context, this.data.notes, this.player.heard).play(from, to, -from, Infinity, true);
      return context.startRendering();
    }

    #chooseSource() {
      const file = byId("recording").checked && this.data.recording;
      const recording = file ? new Audio(`./${file.split("/").map(encodeURIComponent).join("/")}`) : null;
      if (recording) byId("status").textContent = "";
      recording?.addEventListener("error", () => {
        byId("recording").checked = false;
        this.changeSource();
        byId("status").textContent = `${file} is not beside this page, so you hear the page's own sound.`;
      });
      this.player.recording = recording;
      for (const button of this.article.querySelectorAll("[data-mix]")) button.disabled = Boolean(recording);
    }

    // Show the mutes and the loop, and tell the player who is heard.
    #mixed() {
      const { mix, data, timeline, loop } = this;
      const names = data.voices.map(([name]) => name);
      const soloed = names.some((name) => mix.solo.has(name));
      const heard = names.map((name) => (soloed ? mix.solo.has(name) : !mix.mute.has(name)));
      for (const row of this.article.querySelectorAll("[data-voice]")) {
        row.classList.toggle("silent", !heard[row.dataset.voice]);
        for (const button of row.querySelectorAll("button")) {
          button.setAttribute("aria-pressed", mix[button.dataset.mix].has(names[row.dataset.voice]));
        }
      }
      this.player.hear(heard);
      Object.assign(timeline, { heard, loop: this.#looped() }).draw();
      this.score.shade("looped", loop ? [...new Set(data.bars.index.slice(loop[0], loop[1] + 1))] : []);
      byId("loop-off").hidden = !loop;
      byId("loop-off").textContent = loop ? `End loop ${loop.map((step) => data.bars.name[step]).join("–")}` : "";
    }

    #side(article = this.article) {
      return article.querySelector("aside");
    }

    #looped() {
      return this.loop && [this.#start(this.loop[0]), this.#start(this.loop[1] + 1)];
    }

    #start(step) {
      return this.data.bars.start[step] ?? this.data.seconds;
    }

    // The step that is playing, and the share of it that has gone by.
    #place() {
      const time = this.player.position;
      const step = this.stepAt(time);
      return [step, Math.max(time - this.#start(step), 0) / (this.#start(step + 1) - this.#start(step) || 1)];
    }
  }

  const page = new Page();
  ensemble.page = page;
  page.choose = (number) => page.open(document.querySelectorAll("article")[number], false);

  const BUTTONS = {
    "#play": () => page.toggle(),
    "#loop-from": () => page.setLoopEnd(0),
    "#loop-to": () => page.setLoopEnd(1),
    "#loop-off": () => page.setLoop(null),
    "[data-zoom]": ({ dataset }) => page.scale(Number(dataset.zoom)),
    "[data-span]": ({ dataset }) => page.timeline.zoom(Number(dataset.span)),
    "[data-mix]": ({ dataset, parentNode }) => page.toggleVoice(dataset.mix, parentNode.dataset.voice),
  };
  const KEYS = {
    " ": () => page.toggle(),
    ArrowLeft: () => page.go(page.step - 1),
    ArrowRight: () => page.go(page.step + 1),
    Home: () => page.go(0),
    "[": () => page.setLoopEnd(0),
    "]": () => page.setLoopEnd(1),
    Escape: () => page.loop && page.setLoop(null),
  };

  addEventListener("click", (event) => {
    if (!page.data) return;
    const { target } = event;
    for (const [selector, action] of Object.entries(BUTTONS)) if (target.matches(selector)) action(target);
    const bar = page.score.barAt(event);
    if (bar !== undefined) page.clickBar(bar, event.shiftKey);
    // A control that the pointer has used gives the space bar back.
    if (event.detail) target.closest("button, summary, input")?.blur();
  });

  addEventListener("keydown", (event) => {
    const { key, target } = event;
    const shortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(key));
    const own = target.matches(key === " " ? "button, summary, select, [type=checkbox]" : "select");
    if (!page.data || !KEYS[key] || shortcut || own) return;
    event.preventDefault();
    KEYS[key]();
  });

  addEventListener("input", ({ target }) => {
    if (target.id === "seek" && page.data) page.go(Number(target.value));
    if (target.id === "recording") page.changeSource();
    if (target.matches("#movements select")) page.choose(target.selectedIndex);
  });

  // On the timeline, a click goes to a bar and a drag makes a loop.
  addEventListener("pointerdown", (down) => {
    if (!down.target.matches("canvas") || down.button) return;
    const done = new AbortController();
    const lifted = (up) => {
      done.abort();
      const steps = [down, up].map((event) => page.stepAt(page.timeline.timeAt(event)));
      if (Math.abs(up.clientX - down.clientX) > 6) page.setLoop(steps);
      else page.go(steps[0]);
    };
    addEventListener("pointerup", lifted, { signal: done.signal });
    addEventListener("pointercancel", () => done.abort(), { signal: done.signal });
  });

  addEventListener("wheel", ({ target, deltaX }) => {
    const { timeline } = page;
    if (target.matches("canvas") && deltaX) timeline.scroll(timeline.from + (deltaX / timeline.width) * timeline.span);
  });

  addEventListener("beforeprint", () => page.data && page.score.drawAll());

  const measure = () => document.documentElement.style.setProperty("--desk", `${deskHeight()}px`);
  new ResizeObserver(measure).observe(byId("desk"));
  if (document.querySelector("article")) page.choose(0);
}
