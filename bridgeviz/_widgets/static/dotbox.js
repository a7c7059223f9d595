// A plot with dots that can be dragged.

function roundTo(value, resolution) {
  const digits = -Math.floor(Math.log10(resolution));
  return Number((Math.round(value * 10 ** digits) / 10 ** digits).toPrecision(14));
}

class DotBox {
  constructor(parent, Plotly, change) {
    Object.assign(this, { Plotly, change, dots: new Map() });
    this.root = element("figure", "", parent);
    this.title = element("figcaption", "", this.root);
    this.frame = element("div", "bv-frame", this.root);
    this.graph = element("div", "bv-graph", this.frame);
    this.graph.setAttribute("role", "img");
    this.frame.addEventListener("click", (event) => this.pick(event));
    this.observer = new ResizeObserver(() => this.size !== this.measure() && this.draw());
    this.observer.observe(this.frame);
  }

  measure() {
    return `${this.frame.clientWidth} ${this.frame.clientHeight}`;
  }

  show(plot) {
    this.plot = plot;
    this.root.className = `bv-plot bv-${plot.size}${plot.picks ? " bv-picks" : ""}`;
    setText(this.title, plot.title);
    const { xaxis, yaxis } = plot.figure.layout;
    this.graph.setAttribute("aria-label", `${yaxis.title.text} against ${xaxis.title.text}`);
  }

  draw() {
    if (!this.plot || !this.frame.clientWidth) return;
    this.size = this.measure();
    const [width, height] = this.size.split(" ").map(Number);
    const { data, layout } = themed(this.plot.figure);
    if (this.held) layout.yaxis.range = this.held; // the axis stays put under a dragged dot
    if (width < 500) {
      layout.margin = { l: 46, r: 14, b: 40 };
    }
    const config = { displayModeBar: false, showTips: false };
    this.Plotly.react(this.graph, data, { ...layout, width, height, dragmode: false }, config)
      .then(() => this.placeDots());
  }

  placeDots() {
    if (!this.graph._fullLayout) return;
    const { xaxis, yaxis } = this.graph._fullLayout;
    for (const [name, dot] of this.dots) dot.hidden = !this.plot.handles.some((h) => h.name === name);
    for (const handle of this.plot.handles) {
      const dot = this.dots.get(handle.name) ?? this.addDot(handle);
      dot.handle = handle;
      dot.style.left = `${xaxis._offset + xaxis.c2p(handle.x)}px`;
      if (!dot.dragging) dot.style.top = `${yaxis._offset + yaxis.c2p(handle.y)}px`;
    }
  }

  addDot({ name }) {
    const dot = element("button", "bv-dot", this.frame, name);
    dot.dataset.handle = name;
    dot.setAttribute("aria-label", `Move ${name}: drag, or press the up and down keys`);
    const axis = () => this.graph._fullLayout.yaxis;
    const move = (wanted) => {
      const { least, most } = dot.handle;
      const rounded = roundTo(wanted, (axis().range[1] - axis().range[0]) / 200);
      const y = Math.min(Math.max(rounded, least ?? -Infinity), most ?? Infinity);
      dot.handle.y = y;
      dot.style.top = `${axis()._offset + Math.min(Math.max(axis().c2p(y), -12), axis()._length + 12)}px`;
      this.change(name, y, "drag");
    };
    dot.onpointerdown = (event) => {
      dot.setPointerCapture(event.pointerId);
      dot.dragging = true;
      this.held = [...axis().range];
    };
    dot.onpointermove = (event) => {
      const y = event.clientY - this.frame.getBoundingClientRect().top - axis()._offset;
      if (dot.dragging) move(axis().p2c(Math.min(Math.max(y, -250), axis()._length + 250)));
    };
    dot.onlostpointercapture = () => {
      dot.dragging = false;
      this.held = null;
      this.change(name, dot.handle.y, "drop");
    };
    dot.onkeydown = (event) => {
      const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!way) return;
      event.preventDefault();
      move(dot.handle.y + (way * (axis().range[1] - axis().range[0])) / 50);
    };
    this.dots.set(name, dot);
    return dot;
  }

  pick(event) {
    if (!this.plot.picks || event.target.closest(".legend")) return;
    const [name, starts, values] = this.plot.picks;
    const { xaxis } = this.graph._fullLayout;
    const x = xaxis.p2c(event.clientX - this.frame.getBoundingClientRect().left - xaxis._offset);
    this.change(name, values[Math.max(starts.findLastIndex((start) => start <= x), 0)], "drag");
  }

  remove() {
    this.observer.disconnect();
    this.Plotly.purge(this.graph);
    this.root.remove();
  }
}
