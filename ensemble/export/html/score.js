// The engraved score: lighting its notes, shading its bars, and keeping a bar in view.
ensemble.Score = class {
  #heads = new Map();
  #bars = new Map();
  #lit = new Set();
  #shades = new Map();

  // `top` gives the height that the controls cover.
  constructor(element, lights, top) {
    Object.assign(this, { element, lights, top });
    this.longest = lights.start.reduce((most, start, row) => Math.max(most, lights.end[row] - start), 0);
    this.systems = [...element.querySelectorAll(".strip")];
    this.firsts = this.systems.map((system) => Number(system.dataset.first));
    const near = (entries) => {
      for (const { target, isIntersecting } of entries) if (isIntersecting) this.#draw(target);
    };
    // The score's own scroll bar would hide from an observer what lies below the window.
    this.observer = new IntersectionObserver(near, { rootMargin: "100%", scrollMargin: "100%" });
    for (const system of this.systems) {
      if (system.querySelector("template")) this.observer.observe(system);
      else this.#index(system);
    }
  }

  drawAll() {
    for (const system of this.systems) this.#draw(system);
  }

  close() {
    this.observer.disconnect();
    this.light(-1, []);
    for (const kind of this.#shades.keys()) this.shade(kind, []);
  }

  // Light the heads that sound at this time, in the voices that are heard.
  light(time, heard) {
    const { start, end, head, voice } = this.lights;
    const lit = new Set();
    for (let row = ensemble.lastUpTo(start, time); row >= 0 && start[row] >= time - this.longest; row--) {
      if (time < end[row] && heard[voice[row]] !== false) lit.add(this.#heads.get(head[row]));
    }
    for (const element of this.#lit) if (!lit.has(element)) element?.classList.remove("lit");
    for (const element of lit) if (!this.#lit.has(element)) element?.classList.add("lit");
    this.#lit = lit;
  }

  // Put a shade of this kind behind these bars, and behind no others.
  shade(kind, bars) {
    for (const old of this.#shades.get(kind)?.rectangles ?? []) old.remove();
    const rectangles = bars
      .filter((bar) => this.#bars.has(bar))
      .map((bar) => {
        const svg = this.#bars.get(bar).ownerSVGElement;
        const { x, width } = this.#line(bar).getBBox();
        const rectangle = document.createElementNS(svg.namespaceURI, "rect");
        const attributes = { class: kind, x, width, y: 0, height: svg.viewBox.baseVal.height };
        for (const [name, value] of Object.entries(attributes)) rectangle.setAttribute(name, value);
        svg.prepend(rectangle);
        return rectangle;
      });
    this.#shades.set(kind, { bars, rectangles });
  }

  // The index of the bar under the pointer, if it is over a system.
  barAt({ target, clientX }) {
    const bars = [...(target.closest(".strip")?.querySelectorAll("[data-bar]") ?? [])];
    const indexes = bars.map((bar) => Number(bar.dataset.bar));
    return indexes.findLast((bar) => this.#line(bar).getBoundingClientRect().left <= clientX) ?? indexes[0];
  }

  // Scroll only as far as is needed to see all of the bar's system, or the top of one that is taller than the window.
  reveal(bar) {
    const system = this.#systemOf(bar);
    if (!system || bar < this.firsts[0] || bar > Number(system.dataset.last)) return;
    this.#draw(system);
    const { top, bottom, height } = system.getBoundingClientRect();
    const tall = height > innerHeight - this.top();
    const hidden = tall ? top > this.top() + 60 || bottom < innerHeight - 60 : top < this.top() || bottom > innerHeight;
    if (hidden) scrollBy(0, top - this.top() - 8);
    const [line, frame] = [this.#line(bar), this.element].map((element) => element?.getBoundingClientRect());
    if (line && (line.left < frame.left || line.right > frame.right)) {
      this.element.scrollLeft += line.left - frame.left - frame.width / 8;
    }
  }

  // The first and the last bar in view, and where the first one's system stands.
  get view() {
    const seen = this.systems.filter((system) => {
      const { top, bottom } = system.getBoundingClientRect();
      return bottom > this.top() && top < innerHeight;
    });
    const [first, last] = [seen[0], seen.at(-1)].map((system) => system ?? this.#nearest());
    return {
      first: Number(first.dataset.first),
      last: Number(last.dataset.last),
      top: first.getBoundingClientRect().top,
      left: this.element.scrollLeft,
    };
  }

  set view({ first, top, left }) {
    const system = this.#systemOf(first);
    this.#draw(system);
    scrollBy(0, system.getBoundingClientRect().top - top);
    this.element.scrollLeft = left;
  }

  #nearest() {
    return this.systems.at(this.systems[0].getBoundingClientRect().top > 0 ? 0 : -1);
  }

  #systemOf(bar) {
    return this.systems[Math.max(ensemble.lastUpTo(this.firsts, bar), 0)];
  }

  // A line of the bar's top staff, which is as wide as the bar.
  #line(bar) {
    const element = this.#bars.get(bar);
    return element?.querySelector(".staff > path") ?? element;
  }

  #draw(system) {
    const template = system.querySelector("template");
    if (!template) return;
    this.observer.unobserve(system);
    template.replaceWith(template.content);
    this.#index(system);
    for (const [kind, { bars }] of this.#shades) this.shade(kind, bars);
  }

  #index(system) {
    for (const head of system.querySelectorAll("[data-note]")) this.#heads.set(Number(head.dataset.note), head);
    for (const bar of system.querySelectorAll("[data-bar]")) this.#bars.set(Number(bar.dataset.bar), bar);
  }
};
