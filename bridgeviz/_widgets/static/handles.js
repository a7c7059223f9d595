// What is laid over a plot to set controls: handles that drag a value, pins, and picks by click.
//
// `change(values, moving)` sets controls; `moving` says that more of the same will follow.

import { element } from "./mount.js";

const KEY_STEP = 8; // pixels that an arrow key moves a dot
const CLEARANCE = 3; // pixels between a label or a dot and the next
const ARROWS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };

export function clamp(value, least, most) {
  return Math.min(Math.max(value, least ?? -Infinity), most ?? Infinity);
}

// Rounded to the power of ten just below `resolution`.
export function roundTo(value, resolution) {
  const digits = -Math.floor(Math.log10(resolution));
  return Number((Math.round(value * 10 ** digits) / 10 ** digits).toPrecision(14));
}

// The x of a plot's dots is a time. If its axis has dates, they name even steps of that time.
function onAxis({ dates, horizon }, time) {
  if (!dates?.length) return time;
  const place = (time / horizon) * (dates.length - 1);
  const k = clamp(Math.floor(place), 0, dates.length - 2);
  return dates[k] + (place - k) * (dates[k + 1] - dates[k]);
}

// The time of the date that is nearest to a place on the axis.
function nearestStep({ dates, horizon }, x) {
  const k = Math.max(dates.findLastIndex((date) => date <= x), 0);
  return ((k + (dates[k + 1] - x < x - dates[k])) / (dates.length - 1)) * horizon;
}

// A button that the pointer and the arrow keys move. `move` is told where, in the plot's units.
class Dot {
  constructor(box, className, move) {
    Object.assign(this, { box, move });
    this.root = element("button", className, box.frame);
    this.grab(this.root);
    this.root.addEventListener("keydown", (event) => {
      const way = ARROWS[event.key];
      if (!way) return;
      event.preventDefault();
      const { left, top } = this.pixel();
      const across = Math.max(KEY_STEP, box.area().width / (box.plot.dates?.length - 1) || 0);
      this.moveTo(left + across * way[0], top + KEY_STEP * way[1], way);
    });
  }

  pixel() {
    return this.box.toPixel(onAxis(this.box.plot, this.x), this.y ?? 1);
  }

  grab(node) {
    node.onpointerdown = (event) => {
      if (event.button || event.target.closest(".bv-remove")) return;
      node.setPointerCapture(event.pointerId);
      this.pressed = event;
      this.box.hold(true); // the axes stay put under a dragged dot
    };
    node.onpointermove = (event) => {
      if (!this.pressed) return;
      this.dragging ||= Math.hypot(event.x - this.pressed.x, event.y - this.pressed.y) > 2;
      const { left, top } = this.box.locate(event);
      const area = this.box.area();
      if (this.dragging) this.moveTo(left, clamp(top, area.top - 250, area.top + area.height + 250));
    };
    node.onlostpointercapture = () => {
      this.pressed = this.dragging = false;
      this.box.hold(false);
      this.box.draw();
    };
  }

  moveTo(left, top, way = [1, 1]) {
    const { x, y } = roundedPoint(this.box, left, top);
    this.move(way[0] ? x : this.x, way[1] ? y : this.y);
    this.place();
  }

  place() {
    if (!this.box.axes()) return;
    const area = this.box.area();
    const foot = area.top + area.height;
    const atFoot = this.y === null;
    const { left, top } = this.pixel();
    const shownTop = atFoot ? foot : clamp(top, area.top - 12, foot + 12);
    const zoomedAway = this.box.zoomed() && !this.box.contains(left, atFoot ? foot : top);
    this.root.hidden = zoomedAway && !this.pressed;
    Object.assign(this.root.style, { left: `${left}px`, top: `${shownTop}px` });
    if (!this.line) return;
    this.line.hidden = !this.pressed && !(this.handle.line && this.box.contains(area.left, top));
    Object.assign(this.line.style, { left: `${area.left}px`, top: `${shownTop}px`, width: `${area.width}px` });
  }

  addLine() {
    this.line = element("div", "bv-grip");
    this.root.before(this.line);
    this.grab(this.line);
  }

  remove() {
    this.root.remove();
    this.line?.remove();
  }
}

// The point at a pixel, with no more digits than a few pixels can tell.
function roundedPoint(box, left, top) {
  const [here, beside] = [box.toData(left, top), box.toData(left + 4, top + 4)];
  const x = box.plot.dates?.length ? nearestStep(box.plot, here.x) : roundTo(here.x, Math.abs(beside.x - here.x));
  return { x, y: roundTo(here.y, Math.abs(beside.y - here.y)) };
}

// Shift each of `sliding` sideways, as little as clears `fixed` and those before it, within `span`.
function keepApart(fixed, sliding, span) {
  for (const node of sliding) node.style.translate = "";
  const [taken, wanted] = [fixed, sliding].map((nodes) => nodes.map((node) => node.getBoundingClientRect()));
  wanted.forEach(({ left, right, top, bottom }, i) => {
    const row = taken.filter((other) => other.top < bottom && top < other.bottom);
    const shifts = row.flatMap((other) => [other.right + CLEARANCE - left, other.left - CLEARANCE - right]);
    const within = shifts.filter((by) => span.left <= left + by && right + by <= span.right);
    const clear = (by) => row.every((other) => other.right <= left + by || right + by <= other.left);
    const by = [0, ...within].sort((one, other) => Math.abs(one) - Math.abs(other)).find(clear) ?? 0;
    if (by) sliding[i].style.translate = `${by}px`;
    taken.push({ left: left + by, right: right + by, top, bottom });
  });
}

export class Overlay {
  constructor(box, change) {
    Object.assign(this, { box, change, handles: new Map(), pins: [] });
    box.frame.addEventListener("bv-drawn", () => this.place());
    box.frame.addEventListener("bv-click", ({ detail }) => this.click(detail));
  }

  // A view that is `outdated` shows the dots where they were, so it must not move them back there.
  show(plot, outdated) {
    this.plot = plot;
    this.box.root.classList.toggle("bv-clickable", Boolean(plot.picks || plot.pins));
    if (outdated && this.shown) return;
    this.shown = true;
    this.showHandles(plot.handles);
    if (!this.pins.some((pin) => pin.dragging)) this.showPins(plot.pins);
  }

  // A level's label and its dot mean the same anywhere along it, so they make way for the rest.
  place() {
    const { box } = this;
    const dots = [...this.handles.values(), ...this.pins];
    if (!dots.length || !box.axes()) return;
    const [fixed, sliding] = [[], [...box.graph.querySelectorAll(".textpoint text")]];
    for (const dot of dots) {
      dot.place();
      const onLevel = dot.handle && dot.handle.tone !== "ink";
      (onLevel && !dot.pressed ? sliding : fixed).push(dot.root);
    }
    const left = box.frame.getBoundingClientRect().left + box.area().left;
    keepApart(fixed, sliding, { left, right: left + box.area().width });
  }

  click({ x, y }) {
    const { picks, pins } = this.plot;
    if (picks) {
      const index = Math.max(picks.starts.findLastIndex((start) => start <= x), 0);
      this.change({ [picks.name]: picks.values[index] });
    } else if (pins) {
      const { left, top } = this.box.toPixel(x, y);
      const point = roundedPoint(this.box, left, top);
      if (point.x <= pins.left || point.x >= pins.right) return;
      this.sendPins([...this.pins.filter((pin) => pin.x !== point.x), point]);
    }
  }

  showHandles(handles) {
    for (const [name, dot] of this.handles) {
      if (handles.some((handle) => handle.name === name)) continue;
      dot.remove();
      this.handles.delete(name);
    }
    for (const handle of handles) {
      const dot = this.handles.get(handle.name) ?? this.addHandle(handle);
      dot.handle = handle;
      if (handle.line && !dot.line) dot.addLine();
      if (!dot.dragging) Object.assign(dot, { x: handle.x, y: handle.y });
    }
  }

  addHandle({ name, label, tone, y }) {
    const along = y === null ? "x" : "y";
    const dot = new Dot(this.box, `bv-dot bv-tone-${tone} bv-along-${along}`, (x, y) => {
      const value = clamp({ x, y }[along], dot.handle.least, dot.handle.most);
      if (value === dot[along]) return;
      dot[along] = value;
      this.change({ [name]: Number((value - dot.handle.origin).toPrecision(12)) }, true);
    });
    dot.root.textContent = label || name;
    dot.root.classList.toggle("bv-bare", label === " ");
    dot.root.dataset.handle = name;
    dot.root.setAttribute("aria-label", `Move ${name.replace("_", " ")}: drag, or press the arrow keys`);
    this.handles.set(name, dot);
    return dot;
  }

  showPins(pins) {
    const points = pins?.text ? pins.text.split(",").map((pair) => pair.split(":").map(Number)) : [];
    while (this.pins.length > points.length) this.pins.pop().remove();
    points.forEach(([x, y], i) => {
      const pin = Object.assign((this.pins[i] ??= this.addPin()), { x, y });
      pin.root.setAttribute("aria-label", `Pin at ${x}, ${y}: the arrow keys move it, and Delete removes it`);
    });
  }

  // A pin stays between its neighbours, so each keeps its place in the list, and its focus.
  addPin() {
    const pin = new Dot(this.box, "bv-dot bv-pin", (x, y) => {
      const i = this.pins.indexOf(pin);
      const [left, right] = [this.pins[i - 1]?.x ?? this.plot.pins.left, this.pins[i + 1]?.x ?? this.plot.pins.right];
      Object.assign(pin, { x: x > left && x < right ? x : pin.x, y });
      this.sendPins(this.pins, true);
    });
    const remove = () => {
      this.pins = this.pins.filter((other) => other !== pin);
      if (document.activeElement === pin.root) (this.pins[0] ?? [...this.handles.values()][0])?.root.focus();
      pin.remove();
      this.sendPins(this.pins);
    };
    pin.root.title = "Drag to move. Double-click, or press Delete, to remove.";
    pin.root.ondblclick = remove;
    pin.root.addEventListener("keydown", ({ key }) => ["Delete", "Backspace"].includes(key) && remove());
    element("span", "bv-remove", pin.root, "×").onclick = remove;
    return pin;
  }

  sendPins(points, moving = false) {
    this.change({ [this.plot.pins.name]: points.map(({ x, y }) => `${x}:${y}`).join(", ") }, moving);
  }
}
