// The page: controls on one side, tabs of views on the other. Python holds the state.

import { Address } from "./address.js";
import { DownloadPanel, saveFile } from "./download.js";
import { Header, Tabs } from "./header.js";
import { isExported, loadPlotly } from "./library.js";
import { Line } from "./line.js";
import { element, mount, setText } from "./mount.js";
import { Sidebar } from "./sidebar.js";
import { showNeedOfPython, showOffers, ViewBox } from "./view.js";

const COMPILING = "Compiling the samplers for this machine. That happens once, and takes up to a minute.";
const SILENT = "Python is not answering. It may be busy: if it does not come back, reload the page or run the cell again.";
const NOTICE_TIME = 12000; // milliseconds

class PageBox {
  constructor(model, el) {
    this.about = model.get("about");
    this.library = loadPlotly(model);
    this.address = new Address(this.about);
    this.line = new Line(model, (...message) => this.hear(...message), (silent) => setText(this.offline, silent ? SILENT : ""));
    this.change = this.change.bind(this);

    this.root = element("div", "bv bv-page", el);
    // JupyterLab has two ways to take a key that is meant for a control.
    this.root.dataset.lmSuppressShortcuts = "true";
    this.root.onkeydown = (event) => event.stopPropagation();
    this.listenForUndo();
    this.header = new Header(this.root, this.about, {
      preset: (name) => this.ask("preset", { name }),
      step: (way) => this.step(way),
      resample: () => this.resample(),
      link: this.address.shareable ? () => this.copyLink() : null,
      python: () => this.line.ask("python"),
      download: () => (this.about.actions[this.tab].plan ? this.panel.toggle() : this.download()),
    });
    this.panel = new DownloadPanel(this.header.root, this.header.download, {
      plan: () => this.line.send({ type: "plan" }),
      save: () => this.download(),
      copy: (text) => this.copy(text, "Command"),
      change: this.change,
    });
    const body = element("div", "bv-body", this.root);
    this.buildMain(element("main", "bv-main", body));
    this.sidebar = new Sidebar(body, this.panel.controls, this.about.controls, this.change);
    this.working("Drawing the first paths…");
    this.ask("open", { query: this.address.read(), alone: this.address.alone });
  }

  buildMain(main) {
    const titles = this.about.controls.view.options;
    this.tabs = new Tabs(main, titles, (view) => this.change({ view }));
    const panel = element("div", "bv-panel", main);
    panel.setAttribute("role", "tabpanel");
    this.busy = element("div", "bv-busy", panel);
    this.status = element("span", "", this.busy);
    this.status.setAttribute("role", "status");
    this.progress = element("progress", "", this.busy);
    this.stop = element("button", "", this.busy);
    this.stop.onclick = () => (this.stopped ? this.ask("view") : this.line.send({ type: "cancel" }));

    const banner = (kind, parent) => {
      const made = Object.assign(element("div", `bv-banner ${kind}`, parent), { hidden: true });
      made.setAttribute("role", "status");
      return made;
    };
    this.offline = banner("bv-problem", panel);
    this.problem = banner("bv-problem", panel);
    this.problemText = element("span", "", this.problem);
    this.problemOffers = element("span", "bv-offers", this.problem);
    this.code = Object.assign(element("pre", "bv-code", panel), { hidden: true, tabIndex: 0 });
    this.views = new Map(Object.keys(titles).map((name) => [name, new ViewBox(panel, () => this.library, this.change)]));
    this.notice = banner("bv-notice", element("div", "bv-toast", main));
    this.notice.onclick = () => this.tell("");
    panel.addEventListener("bv-copy", ({ detail }) => this.copy(detail, "Table", false));
  }

  // The keys are ours only while the focus is in the page, or where there is nothing else.
  listenForUndo() {
    this.gesture = 0;
    this.root.tabIndex = -1;
    this.ending = new AbortController();
    const options = { capture: true, signal: this.ending.signal };
    const press = () => {
      this.gesture++;
      if (!this.root.matches(":focus-within")) this.root.focus({ preventScroll: true }); // a plot takes none
    };
    const key = (event) => {
      if (!event.repeat) this.gesture++;
      const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
      if (!way || !(event.ctrlKey || event.metaKey) || event.altKey) return;
      const target = event.composedPath()[0];
      if (target !== document.body && !this.root.contains(target)) return;
      if ([...this.sidebar.controls.values()].some((control) => control.typing)) return;
      event.preventDefault();
      this.step(way);
    };
    this.root.addEventListener("pointerdown", press, options);
    (this.address.owned ? document : this.root).addEventListener("keydown", key, options);
  }

  // From the user

  ask(type, more) {
    this.begin(null);
    this.line.ask(type, more);
  }

  step(way) {
    this.header.presets.value = "";
    this.ask(way);
  }

  download() {
    if (this.refusal && this.panel.root.querySelector("[aria-invalid=true]")) return;
    if (!this.panel.root.hidden) this.panel.close();
    this.line.ask("download");
  }

  change(values, moving = false, typed = false) {
    const [[name, value]] = Object.entries(values);
    if (value instanceof File) return this.upload(name, value);
    this.begin(moving ? name : null);
    if (name === "view") this.showTab(value);
    else if (name !== "seed") this.header.presets.value = "";
    this.lastTyped = typed ? values : null;
    this.line.change(values, moving, { typed, gesture: moving ? `${this.line.name} ${this.gesture}` : null });
  }

  begin(moving) {
    if (!moving || moving !== this.moving) this.tell("");
    this.moving = moving;
    this.code.hidden = true;
    this.root.setAttribute("aria-busy", true);
  }

  resample() {
    const seed = this.sidebar.controls.get("seed");
    seed.show(String((Number(seed.value) + 1) % 2 ** 32 || 0));
    this.change({ seed: seed.value });
  }

  upload(name, file) {
    const most = this.about.controls[name].limits[1];
    if (file.size > most || !file.size) {
      const size = file.size ? `is ${(file.size / 1e6).toFixed(1)} MB, and the limit is ${most / 1e6} MB` : "is empty";
      return this.sidebar.complain(name, `“${file.name}” ${size}. Choose another file.`);
    }
    this.begin(null);
    this.line.upload(name, file, (share) => this.working("Uploading…", share));
  }

  // From Python

  hear(message, buffers, outdated) {
    if (message.type === "state") this.showState(message, outdated);
    else if (message.type === "plan") this.panel.show(message.plan);
    else if (message.type === "progress") this.showProgress(message);
    else if (message.want === "view") this.showView(message, outdated);
    else if (message.type === "done" && this.line.isOurs(message)) this.deliver(message, buffers);
  }

  showState(state, outdated) {
    if (state.repaint) this.followPython();
    const { error, values } = state;
    this.sidebar.refused = error && this.line.isOurs(state) ? this.lastTyped : null; // so that it can be mended
    this.sidebar.show(state, this.moving, outdated);
    if (!outdated) this.showTab(values.view);
    this.address.write(state.query);
    this.hasFile = this.root.dataset.hasFile = state.hasFile;
    this.header.allow(state.possible);
    if (!outdated) this.panel.refresh();
    if (state.notice) this.tell(state.notice);
    this.refusal = error;
    if (!outdated) this.complain(error);
  }

  // Python has set a trait.
  followPython() {
    this.header.presets.value = "";
    this.ask("view");
  }

  showTab(chosen) {
    if (chosen === this.tab) return;
    this.tab = chosen;
    this.tabs.show(chosen);
    this.root.querySelector(".bv-panel").ariaLabel = this.about.controls.view.options[chosen];
    this.header.offer(this.about.actions[chosen]);
    for (const [name, box] of this.views) box.root.hidden = name !== chosen;
    this.views.get(chosen).root.classList.add("bv-left"); // it still shows an earlier scenario
  }

  showProgress({ want, share, compiling }) {
    const text = want === "download" ? "Preparing the download…" : "Working…";
    this.working(compiling ? COMPILING : text, share, "Cancel");
  }

  showView({ type, tab, view, controls, error, stopped }, outdated) {
    const box = this.views.get(tab);
    if (view) {
      box.show(view, outdated);
      box.root.classList.remove("bv-stale", "bv-left");
      if (tab === this.tab) this.header.follow(view);
    }
    if (type !== "done" || outdated) return;
    this.busy.hidden = true;
    this.root.setAttribute("aria-busy", false);
    if (this.opened) this.fadeNotice(); // what is said of a link stays until the first change
    this.opened = true;
    if (controls) this.sidebar.learn(controls);
    if (!view) box.root.classList.add("bv-stale");
    if (stopped) this.working("Cancelled.", null, "Run again");
    this.complain(this.refusal ?? error, Boolean(error));
  }

  deliver({ python, download, error }, buffers) {
    this.busy.hidden = true;
    if (error) this.complain(error);
    if (python) this.copy(python, "Python");
    if (download) saveFile(download, buffers);
  }

  // Words

  // An error is said once: beside its control, or in the banner if it has none or comes with offers.
  complain(error, undrawn = false) {
    const beside = error && !error.offers.length && this.sidebar.shows(error.name);
    this.sidebar.complain(error?.name, beside ? error.text : "");
    let text = error?.text ?? "";
    if (beside) text = undrawn ? `This is not drawn: see “${this.sidebar.controls.get(error.name).look.label}” in the settings.` : "";
    setText(this.problemText, text);
    showOffers(this.problemOffers, error?.offers ?? [], this.change);
    this.problem.hidden = !text;
  }

  tell(text) {
    setText(this.notice, text);
    clearTimeout(this.noticeTimer);
  }

  fadeNotice() {
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => this.tell(""), NOTICE_TIME);
  }

  working(text, share, button = "") {
    this.busy.hidden = false;
    this.stopped = this.progress.hidden = share === null;
    setText(this.status, text);
    setText(this.stop, button);
    if (share) this.progress.value = share;
    else this.progress.removeAttribute("value");
  }

  copyLink() {
    this.copy(this.address.link(), this.hasFile ? "Link, without your file," : "Link");
  }

  // Without HTTPS there is no clipboard, so the text is shown as well.
  async copy(text, what, shown = true) {
    const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false);
    this.tell(copied ? `${what} copied to the clipboard.` : `${what}: select it to copy it.`);
    this.fadeNotice();
    if (shown || !copied) setText(this.code, text);
  }

  remove() {
    this.line.close();
    this.ending.abort();
    for (const box of this.views.values()) box.remove();
  }
}

export default mount((model, el) => (isExported() ? showNeedOfPython(el) : new PageBox(model, el)));
