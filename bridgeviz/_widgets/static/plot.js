// One plot. plotly.js draws it; here are its zoom, its tools and the path under the pointer.
//
// Others can lay things over `frame`, by way of `toPixel`, `toData` and `area`. The frame sends
// "bv-drawn" whenever those may have changed, and "bv-click" for a plain click inside the axes.

import { axesOf, hidesItsAxes, overlap, settledLayout } from "./axes.js";
import { element, setText } from "./mount.js";
import { Painter } from "./painter.js";
import { currentTheme, PAPER, themed } from "./theme.js";

export const NARROW = 500; // pixels
const DOUBLE_CLICK = 300; // milliseconds
const PACKED = { f4: Float32Array, f8: Float64Array, u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, i1: Int8Array, i2: Int16Array, i4: Int32Array };
const TOUCH = matchMedia("(pointer: coarse)");

export class PlotBox {
  constructor(parent, Plotly) {
    this.Plotly = Plotly;
    this.zoom = {}; // the ranges that the user chose, by the name of their axis
    this.held = {}; // likewise, the ranges that stay put during a drag
    this.root = element("figure", "", parent);
    this.title = element("figcaption", "", this.root);
    this.frame = element("div", "bv-frame", this.root);
    this.graph = element("div", "bv-graph", this.frame);
    this.graph.setAttribute("role", "img");
    this.painter = new Painter(this.graph, Plotly);
    this.picked = this.frame.appendChild(svgElement("svg", { class: "bv-picked" }));
    this.buildTools();
    this.graph.addEventListener("pointerdown", (event) => this.press(event), true);
    this.observer = new ResizeObserver(() => this.resize());
    this.observer.observe(this.frame);
    // JupyterLab hides everything as its theme changes. Observing afresh waits until we show again.
    this.redraw = () => {
      this.size = null;
      this.observer.disconnect();
      this.observer.observe(this.frame);
    };
    addEventListener("bv-theme", this.redraw);
  }

  buildTools() {
    const tools = element("div", "bv-plot-tools", this.frame);
    const button = (text, label, onclick) => {
      const made = Object.assign(element("button", "", tools, text), { title: label, onclick });
      made.setAttribute("aria-label", label);
      return made;
    };
    button("⋯", "Zoom and save", (event) => event.target.focus()).className = "bv-more";
    button("+", "Zoom in, or drag over the plot", () => this.zoomBy(1 / 2));
    button("−", "Zoom out", () => this.zoomBy(2));
    button("PNG", "Save as PNG", () => this.save("png"));
    button("SVG", "Save as SVG", () => this.save("svg"));
    this.reset = element("button", "bv-reset", this.frame, "Reset zoom");
    Object.assign(this.reset, { hidden: true, onclick: () => this.zoomTo({}) });
  }

  // Drawing

  show(plot) {
    const { xaxis, yaxis } = plot.figure.layout;
    const subject = `${yaxis?.title?.text ?? "y"} against ${xaxis?.title?.text ?? "x"}`;
    const scales = `${subject} ${xaxis?.type} ${yaxis?.type}`;
    if (scales !== this.scales || !this.zoomOverlaps(plot.figure.layout)) this.zoom = {};
    Object.assign(this, { plot, subject, scales });
    this.root.className = `bv-plot bv-${plot.size}`;
    setText(this.title, plot.title);
    this.graph.setAttribute("aria-label", subject);
  }

  measure() {
    return { width: this.frame.clientWidth, height: this.frame.clientHeight };
  }

  resize() {
    const [before, now] = [this.size, this.measure()];
    this.size = now;
    if (now.width !== before?.width || now.height !== before?.height) this.draw();
  }

  async draw() {
    if (!this.size?.width) this.size = this.measure(); // which costs a layout, so `resize` keeps it
    if (!this.plot || !this.size.width) return; // a hidden plot is drawn when it shows
    const { data, layout } = this.dressed();
    await this.painter.paint(data, layout);
    if (!this.graph.layout) return; // it was removed meanwhile
    if (!this.fixedMargins && hidesItsAxes(this.graph)) {
      this.fixedMargins = true;
      return this.draw();
    }
    if (!this.listening) this.listen();
    this.drawn();
  }

  // The figure in this theme, at this size and with this zoom.
  dressed() {
    const { data, layout } = themed(this.plot.figure);
    Object.assign(layout, this.size);
    for (const trace of data) unpack(trace);
    for (const [name, range] of Object.entries({ ...this.zoom, ...this.held })) {
      layout[name] = { ...layout[name], range: [...range], autorange: false };
    }
    layout.title ??= { automargin: false }; // plotly would keep room for one
    if (TOUCH.matches) layout.dragmode = this.zoomed() && "pan"; // else a finger scrolls the page
    if (layout.width < NARROW) {
      layout.font = { size: 11, ...layout.font };
      layout.margin = { l: 44, r: 14, b: 40, ...layout.margin };
    }
    if (this.fixedMargins) layout.margin = { ...layout.margin, autoexpand: false };
    // What was hidden by a click in the legend stays hidden, and plotly knows a trace by its uid.
    layout.legend = { uirevision: this.scales, ...layout.legend };
    for (const trace of data) if (trace.name) trace.uid ??= trace.name.replace(/\W/g, "_");
    return { data, layout };
  }

  listen() {
    this.listening = true;
    this.graph.on("plotly_relayout", (changes) => this.keepZoom(changes));
    this.graph.on("plotly_hover", ({ points: [point] }) => this.pickOut(point.data.meta === "paths" ? point.customdata : null));
    this.graph.on("plotly_unhover", () => this.pickOut(null));
  }

  drawn() {
    this.pickOut(null);
    this.reset.hidden = !this.zoomed();
    if (this.axes()) this.reset.style.top = `${this.area().top + 4}px`;
    this.frame.dispatchEvent(new CustomEvent("bv-drawn"));
  }

  remove() {
    removeEventListener("bv-theme", this.redraw);
    this.observer.disconnect();
    this.Plotly.purge(this.graph);
    this.root.remove();
  }

  // Where things are. Pixels count from the frame's corner, and dates are milliseconds.

  axes() {
    return axesOf(this.graph);
  }

  area() {
    const { xaxis, yaxis } = this.axes();
    return { left: xaxis.first, top: yaxis.last, width: xaxis.last - xaxis.first, height: yaxis.first - yaxis.last };
  }

  contains(left, top) {
    const area = this.area();
    const within = (offset, length) => offset >= -0.5 && offset <= length + 0.5;
    return within(left - area.left, area.width) && within(top - area.top, area.height);
  }

  toPixel(x, y) {
    const { xaxis, yaxis } = this.axes();
    const [left, top] = [xaxis.toPixel(x), yaxis.toPixel(y)];
    return { left, top, inside: this.contains(left, top) };
  }

  toData(left, top) {
    const { xaxis, yaxis } = this.axes();
    return { x: xaxis.toData(left), y: yaxis.toData(top) };
  }

  locate({ clientX, clientY }) {
    const corner = this.frame.getBoundingClientRect();
    const [left, top] = [clientX - corner.left, clientY - corner.top];
    return { ...this.toData(left, top), left, top, inside: this.contains(left, top) };
  }

  hold(on) {
    const axes = on ? Object.entries(this.axes()) : [];
    this.held = Object.fromEntries(axes.map(([name, axis]) => [name, [...axis.range]]));
  }

  // Zoom. plotly's own would be lost at each repaint, since each figure brings its ranges.

  zoomed() {
    return Object.keys(this.zoom).length > 0;
  }

  keepZoom(changes) {
    this.painter.forget();
    for (const key of Object.keys(changes)) {
      const name = key.match(/^([xy]axis\d*)\.range/)?.[1];
      if (name) this.zoom[name] = [...settledLayout(this.graph)[name].range];
    }
    this.drawn();
  }

  // A zoom that would show nothing of a new figure is dropped.
  zoomOverlaps(layout) {
    return Object.entries(this.zoom).every(([name, zoom]) => !layout[name]?.range || overlap(this.graph, name, zoom, layout[name].range));
  }

  zoomBy(factor) {
    const zoom = {};
    for (const [name, axis] of Object.entries(this.axes() ?? {})) {
      const [low, high] = axis.ends;
      const [middle, half] = [(low + high) / 2, (factor * (high - low)) / 2];
      zoom[name] = axis.rangeOf([middle - half, middle + half]);
    }
    this.zoomTo(zoom);
  }

  zoomTo(zoom) {
    this.zoom = zoom;
    this.draw();
  }

  // plotly covers the page during a press, so the browser's own clicks cannot be relied on.
  press(down) {
    if (down.button || !this.axes() || down.target.closest(".legend")) return;
    const release = (up) => {
      ending.abort();
      const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5;
      if (still && up.type === "pointerup") this.click(up);
    };
    const ending = new AbortController();
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { capture: true, signal: ending.signal });
  }

  // A double click resets the zoom, so while there is one a click waits to see if it is single.
  click(event) {
    const double = event.timeStamp - this.clicked < DOUBLE_CLICK;
    this.clicked = event.timeStamp;
    clearTimeout(this.single);
    if (double) return this.zoomTo({});
    const { x, y, inside } = this.locate(event);
    const tell = () => this.frame.dispatchEvent(new CustomEvent("bv-click", { detail: { x, y } }));
    if (inside) this.single = setTimeout(tell, this.zoomed() ? DOUBLE_CLICK : 0);
  }

  // Many paths share a trace, with each point's path in its `customdata`. One is drawn again on top.
  pickOut(number) {
    this.picked.replaceChildren();
    if (number === null) return;
    const { left, top, width, height } = this.area();
    Object.assign(this.picked.style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` });
    const { xaxis, yaxis } = this.axes();
    for (const { meta, visible = true, customdata, x, y } of this.graph.data) {
      if (meta !== "paths" || visible !== true) continue;
      const points = [];
      for (let i = customdata.indexOf(number); customdata[i] === number; i++) {
        if (Number.isFinite(y[i])) points.push(`${xaxis.toPixel(x[i]) - left},${yaxis.toPixel(y[i]) - top}`);
      }
      for (const part of ["bv-halo", "bv-line"]) this.picked.append(svgElement("polyline", { class: part, points: points.join(" ") }));
    }
  }

  // The picture is what is on screen, on an opaque background.
  save(format) {
    const { width, height } = this.size;
    const layout = { paper_bgcolor: PAPER[currentTheme()], ...this.graph.layout };
    const filename = (this.plot.title || this.subject).toLowerCase().match(/[\p{L}\d]+/gu)?.join("-") ?? "plot";
    const scale = format === "png" ? 2 : 1;
    this.Plotly.downloadImage({ data: this.graph.data, layout }, { format, width, height, scale, filename });
  }
}

// The arrays that wire.py has packed: numbers as bytes, and dates as places in a list of them.
function unpack(part) {
  for (const [key, value] of Object.entries(part)) {
    if (value?.constructor !== Object) continue;
    const Numbers = !value.shape && PACKED[value.dtype];
    if (Numbers) part[key] = new Numbers(bytesOf(value.bdata).buffer);
    else unpack(value);
    if (value.dates) part[key] = Array.from(value.places, (place) => value.dates[place]);
  }
}

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function svgElement(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}
