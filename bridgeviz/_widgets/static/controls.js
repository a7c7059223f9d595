// One control, built from the description that Python sends.

class ControlBox {
  constructor(parent, name, spec, whole, change) {
    Object.assign(this, { name, spec, whole, span: spec.span });
    const id = `bv-${Math.random().toString(36).slice(2)}`;
    this.root = element("div", `bv-control bv-${spec.kind}`, parent);
    this.root.dataset.control = name;
    const head = element("div", "bv-head", this.root);
    const label = element("label", "", head);
    label.id = `${id}-label`;
    this.label = element("span", "", label, spec.label);
    if (spec.symbol) element("var", "", label, spec.symbol);
    const set = (value, how) => change(name, value, how);

    if (spec.kind === "buttons") {
      this.input = element("div", "bv-segments", head);
      this.input.setAttribute("role", "radiogroup");
      for (const [value, text] of Object.entries(spec.options)) {
        const option = element("label", "", this.input);
        const radio = Object.assign(element("input", "", option), { type: "radio", name: id, value });
        radio.onchange = () => set(value);
        element("span", "", option, text);
      }
    } else if (spec.kind === "select") {
      this.input = element("select", "", this.root);
      this.input.onchange = () => set(this.input.value);
    } else if (spec.kind === "toggle") {
      this.input = Object.assign(element("input", "", head), { type: "checkbox" });
      this.input.onchange = () => set(this.input.checked);
    } else if (spec.kind === "file") {
      this.input = Object.assign(element("input", "", this.root), { type: "file" });
      this.input.onchange = () => {
        if (this.input.files.length) set(this.input.files[0], "file");
        this.input.value = ""; // so that the same file can be chosen again
      };
    } else {
      this.input = Object.assign(element("input", "", head), { type: "text", spellcheck: false });
      this.input.onchange = () => set(this.input.value.trim());
      if (spec.kind !== "number") {
        this.slider = Object.assign(element("input", "", this.root), { type: "range" });
        this.slider.oninput = () => set(this.fromSlider(), "slider");
      }
    }
    label.htmlFor = this.input.id = id;
    this.help = element("p", "bv-help", this.root);
    this.error = element("p", "bv-error", this.root);
    this.help.id = `${id}-help`;
    this.error.setAttribute("role", "alert");
    for (const input of [this.input, this.slider]) {
      input?.setAttribute("aria-labelledby", label.id);
      input?.setAttribute("aria-describedby", this.help.id);
    }
    this.adapt({});
    this.complain("");
  }

  // A slider takes a new span only on request, never under a moving thumb.
  adapt(changes, rescale) {
    const { label, help, options, span } = { ...this.spec, ...changes };
    setText(this.label, label);
    setText(this.help, help);
    if (rescale && String(span) !== String(this.span)) {
      this.span = span;
      this.showSlider();
    }
    const key = JSON.stringify(options);
    if (this.spec.kind === "select" && key !== this.options) {
      this.options = key;
      const entries = Object.entries(options).sort(([a], [b]) => (b === "") - (a === ""));
      this.input.replaceChildren(...entries.map(([value, text]) => new Option(text, value)));
      this.input.value = this.value;
    }
  }

  show(value, how) {
    this.value = value;
    const { kind } = this.spec;
    if (kind === "buttons") {
      for (const radio of this.input.querySelectorAll("input")) radio.checked = radio.value === value;
    } else if (kind === "toggle") this.input.checked = String(value).toLowerCase() === "true";
    else if (kind !== "file") this.input.value = value;
    this.slider?.setAttribute("aria-valuetext", value);
    if (how !== "slider") this.showSlider();
  }

  showSlider() {
    const value = Number(this.value);
    const [least, most] = this.spec.limits;
    if (!this.slider || !(value >= least && value <= most)) return;
    const scale = this.spec.kind === "log" ? Math.log10 : Number;
    const clamp = (x) => scale(Math.min(Math.max(x, least), most));
    const [low, high] = [Math.min(this.span[0], value), Math.max(this.span[1], value)].map(clamp);
    const linear = this.whole ? 1 : 10 ** Math.floor(Math.log10((high - low) / 100 || 1));
    const step = this.spec.kind === "log" ? 0.025 : linear;
    const [min, max] = [Math.floor(low / step), Math.ceil(high / step)].map((k) => roundTo(k * step, step / 10));
    Object.assign(this.slider, { min, max, step, value: scale(value) });
  }

  fromSlider() {
    const raw = Number(this.slider.value);
    const value = this.spec.kind === "log" ? Number((10 ** raw).toPrecision(2)) : raw;
    const [least, most] = this.spec.limits;
    return Math.min(Math.max(this.whole ? Math.round(value) : value, least), most);
  }

  complain(text) {
    setText(this.error, text);
    this.input.setAttribute("aria-invalid", Boolean(text));
    if (text) this.root.closest("details")?.setAttribute("open", "");
  }
}
