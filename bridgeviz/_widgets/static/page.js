// The page: controls on one side, tabs of views on the other, and the talk with Python.

const PIECE = 4e6; // bytes of an upload in one message
const FOLDED = ["Numerical knobs"];
const COMPILING = "Compiling the samplers for this machine. That happens once, and takes up to a minute.";
const SILENT = "The server is not answering. If it does not come back, reload the page: the link keeps your settings.";

class PageBox {
  constructor(model, el) {
    Object.assign(this, { model, about: model.get("about"), count: 0, controls: {}, views: {}, groups: {} });
    this.name = Math.random().toString(36).slice(2);
    this.library = loadPlotly(model);
    this.root = element("div", "bv bv-page", el);
    // JupyterLab has two ways to take a key that is meant for a control.
    this.root.dataset.lmSuppressShortcuts = "true";
    this.root.onkeydown = (event) => event.stopPropagation();
    this.buildHeader();
    const body = element("div", "bv-body", this.root);
    this.buildMain(element("main", "bv-main", body));
    this.buildControls(element("aside", "bv-side", body));
    this.listener = (message, buffers) => this.receive(message, buffers);
    model.on("msg:custom", this.listener);
    this.heart = setInterval(() => this.beat(), 4000);
    const { values, notice } = readLink(this.about);
    this.load(values);
    this.fromLink = true;
    setText(this.notice, notice ?? "");
  }

  buildHeader() {
    const { title, tagline, presets, version } = this.about;
    const header = element("header", "bv-header", this.root);
    const brand = element("div", "bv-brand", header);
    element("h1", "", brand, title);
    element("p", "", brand, tagline);
    const tools = element("div", "bv-tools", header);
    const menu = element("select", "", tools);
    menu.setAttribute("aria-label", "Presets");
    menu.append(new Option("Presets…", ""), ...Object.keys(presets).map((name) => new Option(name)));
    menu.hidden = menu.length < 2;
    menu.onchange = () => {
      const view = this.values.view === "data" ? "paths" : this.values.view;
      if (menu.value) this.load({ view, ...presets[menu.value] });
    };
    const button = (text, act) => Object.assign(element("button", "", tools, text), { onclick: act });
    button("Resample", () => this.change("seed", (Number(this.values.seed) + 1) % 2 ** 32 || 0));
    if (version) button("Copy link", () => {
      const own = this.values.view === "data" && this.values.source === "upload";
      this.copy(linkTo(this.about, this.good ?? this.values), own ? "Link, without your file," : "Link");
    });
    this.presets = menu;
    this.actions = {
      python: button("Copy as Python", () => this.ask("python")),
      download: button("Download CSV", () => this.ask("download")),
    };
  }

  buildMain(main) {
    const list = element("div", "bv-tabs", main);
    list.setAttribute("role", "tablist");
    const names = Object.keys(this.about.controls.view.options);
    names.forEach((name, i) => {
      const tab = element("button", "", list, this.about.controls.view.options[name]);
      tab.setAttribute("role", "tab");
      tab.onclick = () => this.change("view", name);
      tab.onkeydown = ({ key }) => {
        const way = { ArrowLeft: -1, ArrowRight: 1 }[key];
        const next = way && this.views[names.at((i + way) % names.length)].tab;
        if (next) [next.focus(), next.click()];
      };
      this.views[name] = { tab };
    });
    const panel = element("div", "bv-panel", main);
    panel.setAttribute("role", "tabpanel");
    this.busy = element("div", "bv-busy", panel);
    this.status = element("span", "", this.busy);
    this.status.setAttribute("role", "status");
    this.progress = element("progress", "", this.busy);
    this.stop = element("button", "", this.busy);
    this.stop.onclick = () => (this.stopped ? this.ask("view") : this.model.send({ type: "cancel" }));
    [this.offline, this.notice, this.problem] = ["bv-problem", "bv-notice", "bv-problem"].map((kind) => {
      const banner = Object.assign(element("p", `bv-banner ${kind}`, panel), { hidden: true });
      banner.setAttribute("role", "status");
      return banner;
    });
    this.code = Object.assign(element("pre", "bv-code", panel), { hidden: true, tabIndex: 0 });
    for (const view of Object.values(this.views)) {
      view.box = new ViewBox(panel, () => this.library, (...args) => this.change(...args));
    }
    this.working("Drawing the first paths…");
  }

  buildControls(side) {
    side.setAttribute("aria-label", "Settings");
    for (const [name, spec] of Object.entries(this.about.controls)) {
      if (name === "view") continue;
      if (!this.groups[spec.group]) {
        const group = Object.assign(element("details", "", side), { hidden: true });
        group.open = !FOLDED.includes(spec.group);
        element("summary", "", group, spec.group);
        this.groups[spec.group] = group;
      }
      const whole = this.about.whole.includes(name);
      this.controls[name] = new ControlBox(this.groups[spec.group], name, spec, whole, (...args) => this.change(...args));
    }
  }

  load(values) {
    this.values = { ...this.about.defaults, ...values };
    this.notice.hidden = this.code.hidden = true;
    this.changed = null;
    this.rescale = true;
    for (const [name, control] of Object.entries(this.controls)) control.show(this.values[name]);
    this.showTab();
    this.ask("view");
  }

  change(name, value, how) {
    if (how === "file") return this.upload(name, value);
    this.notice.hidden = this.code.hidden = true;
    this.values[name] = value;
    this.changed = name;
    this.rescale = how !== "slider" && how !== "drag";
    this.controls[name]?.show(value, how);
    if (name === "view") this.showTab();
    else if (name !== "seed") this.presets.value = "";
    this.ask("view");
  }

  showTab() {
    for (const [name, { tab, box }] of Object.entries(this.views)) {
      const active = name === this.values.view;
      tab.setAttribute("aria-selected", active);
      tab.tabIndex = active ? 0 : -1;
      box.root.hidden = !active;
      if (active) box.root.classList.add("bv-stale");
    }
    for (const [kind, button] of Object.entries(this.actions)) {
      button.hidden = !this.about.actions[this.values.view]?.[kind];
    }
  }

  // While Python works, only the latest view is asked for: at once if it is idle, else soon.
  ask(type, values = this.values, role = type) {
    const send = () => {
      const id = { page: this.name, number: ++this.count, role, view: values.view };
      if (role === "view") [this.pending, this.sent] = [id.number, { ...this.values }];
      this.model.send({ type, id, values: role === "view" ? this.values : values });
    };
    if (role === "view") this.root.setAttribute("aria-busy", true);
    if (role !== "view" || !this.pending) return send();
    this.later ??= { send, timer: setTimeout(() => this.flush(), 120) };
  }

  flush() {
    const { send, timer } = this.later ?? {};
    this.later = null;
    clearTimeout(timer);
    send?.();
  }

  receive(message, buffers) {
    this.unanswered = 0;
    setText(this.offline, "");
    if (message.type === "taken") this.taken?.();
    if (message.id?.page !== this.name) return;
    const { role, number } = message.id;
    const view = this.views[message.id.view];
    if (message.view) view.box.show(message.view);
    if (role === "fallback") return;
    const latest = role === "view" && number === this.pending && !this.later;
    if (latest) this.adapt(message);
    if (message.view) view.box.root.classList.remove("bv-stale");
    if (message.type === "progress") {
      if (Date.now() - (this.since ??= Date.now()) < 200) return;
      return this.working(message.compiling ? COMPILING : role === "download" ? "Preparing the download…" : "Working…", message.share, true);
    }
    if (message.type !== "done") return;
    this.since = null;
    this.busy.hidden = true;
    if (number === this.pending) this.pending = null;
    if (latest) this.root.setAttribute("aria-busy", false);
    if (latest || role !== "view") this.finish(message, buffers);
    this.flush();
  }

  adapt({ visible, controls }) {
    if (controls) this.menus = controls;
    const many = visible.L && !this.controls.L?.shown;
    for (const [name, control] of Object.entries(this.controls)) {
      const changes = { ...visible[name], ...this.menus?.[name] };
      control.shown = name in visible && !changes.hidden;
      control.root.hidden = !control.shown;
      if (control.shown) control.adapt(changes, this.rescale || "value" in changes);
      const value = controls?.[name]?.value; // what Python made of a value beyond its range
      if (value && value !== Number(this.values[name])) control.show((this.values[name] = value));
    }
    for (const group of Object.values(this.groups)) {
      group.hidden = !group.querySelector(".bv-control:not([hidden])");
    }
    if (many) this.controls.L.root.parentElement.open = true; // Method 2 is all about its knobs
    const order = [...new Set(Object.keys(visible).map((name) => this.controls[name].root.parentElement))];
    const side = order[0].parentElement;
    const now = [...side.children].filter((group) => order.includes(group));
    if (order.some((group, i) => group !== now[i])) side.append(...order);
  }

  finish(message, buffers) {
    const { errors, unread, stopped, python, download, id } = message;
    // A bad value that no text box shows cannot be mended by hand: reset it, and say so.
    const lost = unread.filter((name) => !(this.controls[name]?.shown && this.controls[name].input.type === "text"));
    if (lost.length) {
      const kept = Object.entries(this.values).filter(([name]) => !lost.includes(name));
      this.load(Object.fromEntries(kept));
      return setText(this.notice, `${lost.map((name) => errors[name]).join(" ")} That was ignored.`);
    }
    this.complain(errors, id.role === "view");
    if (stopped && id.role === "view") this.working("Cancelled.", undefined, true, true);
    if (python) this.copy(python, "Python");
    if (download) {
      const href = URL.createObjectURL(new Blob(buffers, { type: "text/csv" }));
      Object.assign(element("a", "", null), { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    }
    if (message.view && this.about.version) {
      this.good = this.sent;
      clearTimeout(this.linking);
      this.linking = setTimeout(() => history.replaceState(history.state, "", linkTo(this.about, this.good)), 200);
    }
    if (this.fromLink && !message.view) this.ask("view", { view: id.view }, "fallback");
    this.fromLink = false;
  }

  complain(errors, stale) {
    for (const [name, control] of Object.entries(this.controls)) {
      control.complain(errors[name] ?? (name === this.changed ? errors[""] : "") ?? "");
    }
    const { box } = this.views[this.values.view];
    const text = Object.values(errors).join(" ");
    const shown = this.fromLink ? " The plot shows the defaults." : box.painted ? " The plot shows the last setting that worked." : "";
    setText(this.problem, text && text + (stale ? shown : ""));
    if (text && stale) box.root.classList.add("bv-stale");
  }

  working(text, share, stoppable = false, stopped = false) {
    this.busy.hidden = false;
    this.stopped = this.progress.hidden = stopped;
    setText(this.status, text);
    setText(this.stop, stoppable ? (stopped ? "Run again" : "Cancel") : "");
    if (share) this.progress.value = share;
    else this.progress.removeAttribute("value");
  }

  async upload(name, file) {
    const most = this.about.controls[name].limits[1];
    if (file.size > most || !file.size) {
      const size = file.size ? `is ${(file.size / 1e6).toFixed(1)} MB, and the limit is ${most / 1e6} MB` : "is empty";
      return this.complain({ [name]: `“${file.name}” ${size}. Choose another file.` }, false);
    }
    const turn = (this.uploading = {});
    for (let offset = 0; offset < file.size; offset += PIECE) {
      this.working("Uploading…", offset / file.size);
      const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
      if (this.uploading !== turn) return;
      this.model.send({ type: "upload", name: file.name, size: file.size, offset }, undefined, [piece]);
      await new Promise((resolve) => (this.taken = resolve));
    }
    const kept = Object.entries(this.values).filter(([key]) => this.about.controls[key].linked);
    this.load({ ...Object.fromEntries(kept), source: "upload", span: "", bar: 1 });
    this.changed = name;
  }

  // Without HTTPS there is no clipboard, so the text is shown as well.
  async copy(text, what) {
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    setText(this.notice, copied ? `${what} copied to the clipboard.` : `${what}: select it below to copy it.`);
    setText(this.code, text);
  }

  beat() {
    this.unanswered = (this.unanswered ?? 0) + 1;
    if (this.unanswered > 3) setText(this.offline, SILENT);
    try {
      this.model.send({ type: "ping" });
    } catch {
      setText(this.offline, SILENT);
    }
  }

  remove() {
    clearInterval(this.heart);
    this.model.off("msg:custom", this.listener);
    for (const { box } of Object.values(this.views)) box.remove();
  }
}

export default mount((model, el) => new PageBox(model, el));
