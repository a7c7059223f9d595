// One control, built from the description that Python sends. Values come as text.

import { clamp, roundTo } from "./handles.js";
import { element, setText } from "./mount.js";
import { showOffers } from "./view.js";

const LOG_STEP = 0.025; // of a slider, in powers of ten
const SLACK = 0.35; // a slider keeps its span until a new one differs by this share of it
const BOX_DIGITS = 6; // that a box holds before it must grow
const WAYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

export class ControlBox {
  // `change(values, moving, typed)` sets controls.
  constructor(parent, name, spec, change) {
    Object.assign(this, { name, spec, change, look: spec });
    this.id = `bv-${Math.random().toString(36).slice(2)}`;
    this.root = element("div", `bv-control bv-${spec.kind}`, parent);
    this.root.dataset.control = name;
    const label = element("label", "", this.root);
    this.label = element("span", "", label, spec.label);
    if (spec.symbol) element("var", "", label, spec.symbol);
    this.build();
    const small = element("p", "bv-small-print", this.root);
    this.unit = element("span", "", small);
    this.offers = element("span", "", small);
    this.whole = Object.assign(element("p", "bv-whole", this.root), { hidden: true });
    this.error = Object.assign(element("p", "bv-error", this.root), { hidden: true });
    this.error.setAttribute("role", "alert");
    label.id = `${this.id}-label`;
    label.htmlFor = this.input.id = this.id;
    for (const input of [this.input, this.slider]) input?.setAttribute("aria-labelledby", label.id);
  }

  build() {
    const { kind, options } = this.spec;
    const set = (value, ...how) => this.change({ [this.name]: value }, ...how);
    const input = (type, parent = this.root) => Object.assign(element("input", "", parent), { type });
    if (kind === "buttons") {
      this.input = element("div", "bv-segments", this.root);
      this.input.setAttribute("role", "radiogroup");
      for (const [value, text] of Object.entries(options)) {
        const option = element("label", "", this.input);
        Object.assign(input("radio", option), { name: this.id, value, onchange: () => set(value) });
        element("span", "", option, text);
      }
    } else if (kind === "select") {
      this.input = element("select", "", this.root);
      this.input.onchange = () => set(this.input.value);
    } else if (kind === "toggle") {
      this.input = input("checkbox");
      this.input.onchange = () => set(this.input.checked);
    } else if (kind === "file") {
      this.input = input("file");
      this.input.onchange = () => {
        if (this.input.files.length) set(this.input.files[0]);
        this.input.value = ""; // so that the same file can be chosen again
      };
    } else {
      if (kind === "slider" || kind === "log") {
        this.slider = input("range");
        this.slider.oninput = () => {
          this.place = null;
          this.value = this.input.value = String(this.fromSlider());
          this.fillTrack();
          set(this.value, true);
        };
        this.slider.onkeydown = (event) => this.nudge(event);
      }
      this.input = Object.assign(input("text"), { spellcheck: false });
      this.input.oninput = () => {
        this.typing = true;
        this.fit();
      };
      this.input.onblur = () => (this.typing = false);
      this.input.onchange = () => {
        this.typing = false;
        set(this.input.value.trim(), false, true);
      };
    }
  }

  // An arrow key goes on to the next value, past any steps that round to the present one.
  nudge(event) {
    const way = WAYS[event.key];
    if (!way) return;
    event.preventDefault();
    const moved = () => way * (this.fromSlider() - Number(this.value)) > 0;
    for (let last; !moved() && last !== this.slider.value; this.slider.stepUp(way)) last = this.slider.value;
    if (moved()) this.slider.oninput();
  }

  // A number's box grows to hold it. Any other text that its box cuts short is repeated below.
  fit() {
    const { value, type } = this.input;
    if (type !== "text" || value === this.fitted) return;
    this.fitted = value;
    if (this.slider) this.root.style.setProperty("--digits", Math.max(value.length, BOX_DIGITS));
    else setText(this.whole, value && this.input.scrollWidth > this.input.clientWidth ? value : "");
  }

  // `changes` is a `Look`: what it leaves at null stays as it was declared.
  adapt(changes) {
    this.look = { ...this.spec, ...changes };
    const { label, help, unit, dimmed, offer, options } = this.look;
    const idle = dimmed !== undefined;
    setText(this.label, label);
    if (this.input.type === "text") this.input.placeholder = this.look.example ?? "";
    this.root.title = help;
    this.root.classList.toggle("bv-dimmed", idle);
    setText(this.unit, (idle ? dimmed : unit) ?? "");
    showOffers(this.offers, offer ? [offer] : [], this.change);
    for (const input of [this.input, this.slider]) {
      input?.setAttribute("aria-description", idle ? `${help} It has no effect just now.` : help);
    }
    const key = JSON.stringify(options);
    if (this.spec.kind === "select" && key !== this.options) {
      this.options = key;
      const entries = Object.entries(options).sort(([a], [b]) => (b === "") - (a === ""));
      this.input.replaceChildren(...entries.map(([value, text]) => new Option(text, value)));
      this.input.value = this.value;
    }
  }

  // `text` is the value as it was typed.
  show(value, text = value) {
    this.value = value;
    const { kind } = this.spec;
    if (kind === "buttons") {
      for (const radio of this.input.querySelectorAll("input")) radio.checked = radio.value === value;
    } else if (kind === "toggle") this.input.checked = value === "true";
    else if (kind !== "file" && !this.typing && this.input.value !== text) this.input.value = text;
    this.slider?.setAttribute("aria-valuetext", value);
  }

  scale(value) {
    return this.spec.kind === "log" ? Math.log10(value) : value;
  }

  // The values that the slider may give. They always take in the present one.
  bounds() {
    const value = Number(this.value);
    const [least, most] = [0, 1].map((k) => clamp(this.look.limits[k] ?? this.spec.limits[k], ...this.spec.limits));
    return [Math.min(least, value), Math.max(most, value)];
  }

  // Put the thumb at the value. Sliders would be restless if each followed every new span.
  placeSlider() {
    if (!this.slider) return;
    const value = this.scale(Number(this.value));
    const [least, most] = this.bounds().map((bound) => this.scale(bound));
    const wanted = this.look.span.map((end) => clamp(this.scale(end), least, most));
    const slack = SLACK * (wanted[1] - wanted[0]);
    const near = this.span?.every((end, k) => Math.abs(end - wanted[k]) <= slack);
    if (!near) this.span = wanted;
    const low = clamp(this.span[0], least, value);
    const high = clamp(this.span[1], value, most);
    const linear = this.spec.whole ? 1 : 10 ** Math.floor(Math.log10((high - low) / 100 || 1));
    const step = this.spec.kind === "log" ? LOG_STEP : linear;
    const [min, max] = [Math.floor(low / step), Math.ceil(high / step)].map((k) => roundTo(k * step, step / 10));
    this.sliderBounds = this.bounds();
    const mark = (this.scale(this.look.mark ?? NaN) - min) / (max - min);
    this.slider.style.setProperty("--mark", mark >= 0 && mark <= 1 ? mark : -1);
    const place = String([min, max, step, value]);
    if (place === this.place) return; // setting it again would cost a layout
    this.place = place;
    Object.assign(this.slider, { min, max, step, value });
    this.fillTrack();
  }

  fillTrack() {
    const { min, max, value } = this.slider;
    this.slider.style.setProperty("--share", `${(100 * (value - min)) / (max - min) || 0}%`);
  }

  fromSlider() {
    const raw = Number(this.slider.value);
    const value = this.spec.kind === "log" ? Number((10 ** raw).toPrecision(2)) : raw;
    return clamp(this.spec.whole ? Math.round(value) : value, ...this.sliderBounds);
  }

  // With no text, the control is only marked: the sentence is elsewhere.
  complain(invalid, text = "") {
    const isNew = text !== this.error.textContent;
    setText(this.error, text);
    this.input.setAttribute("aria-invalid", invalid);
    if (!invalid) return;
    this.root.closest("details")?.setAttribute("open", "");
    if (text && isNew) this.root.scrollIntoView({ block: "nearest" });
  }
}
