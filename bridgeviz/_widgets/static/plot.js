// One plot: plotly.js draws it, and dots laid over it can be dragged.

function element(tag, className, parent, text) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
  node.hidden = !text;
}

// All widgets of a page share one copy of the library. Our own server starts it loading with the
// page. Elsewhere it comes from the kernel, and a request that was never answered is repeated.
function loadPlotly(model) {
  const shared = (window.bridgevizPlotly ??= { asked: -Infinity });
  shared.ready ??= new Promise((resolve) => (shared.resolve = resolve));
  const early = document.getElementById("bv-plotly");
  if (early) {
    early.onload = () => shared.resolve(window.Plotly);
    return window.Plotly ?? shared.ready;
  }
  if (!shared.loaded && Date.now() - shared.asked > 10000) {
    shared.asked = Date.now();
    model.on("msg:custom", (message, buffers) => {
      if (message.type !== "library" || shared.loaded) return;
      shared.loaded = true;
      const script = element("script", "", null);
      script.src = URL.createObjectURL(new Blob(buffers, { type: "text/javascript" }));
      script.onload = () => shared.resolve(window.Plotly);
      document.head.append(script);
    });
    model.send({ type: "library" });
  }
  return shared.ready;
}

function roundTo(value, resolution) {
  const digits = -Math.floor(Math.log10(resolution));
  return Number((Math.round(value * 10 ** digits) / 10 ** digits).toPrecision(14));
}

class PlotBox {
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
    const { data, layout } = structuredClone(this.plot.figure);
    if (this.held) layout.yaxis.range = this.held; // the axis stays put under a dragged dot
    if (width < 500) {
      layout.font.size = 11;
      Object.assign(layout.margin, { l: 46, r: 14, b: 40 });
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
      dot.style.left = `${xaxis._offset + xaxis.l2p(handle.x)}px`;
      if (!dot.dragging) dot.style.top = `${yaxis._offset + yaxis.l2p(handle.y)}px`;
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
      dot.style.top = `${axis()._offset + Math.min(Math.max(axis().l2p(y), -12), axis()._length + 12)}px`;
      this.change(name, y, "drag");
    };
    dot.onpointerdown = (event) => {
      dot.setPointerCapture(event.pointerId);
      dot.dragging = true;
      this.held = [...axis().range];
    };
    dot.onpointermove = (event) => {
      const y = event.clientY - this.frame.getBoundingClientRect().top - axis()._offset;
      if (dot.dragging) move(axis().p2l(Math.min(Math.max(y, -250), axis()._length + 250)));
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
    const x = xaxis.p2l(event.clientX - this.frame.getBoundingClientRect().left - xaxis._offset);
    this.change(name, values[Math.max(starts.findLastIndex((start) => start <= x), 0)], "drag");
  }

  remove() {
    this.observer.disconnect();
    this.Plotly.purge(this.graph);
    this.root.remove();
  }
}
