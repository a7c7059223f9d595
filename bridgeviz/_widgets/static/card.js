// One view in a notebook, with a few controls. The cards of a page are drawn one at a time, the
// nearest to the screen first, and a card whose control is moved goes before them all.

import { ControlBox } from "./controls.js";
import { isExported, loadPlotly } from "./library.js";
import { Line } from "./line.js";
import { element, frameShown, mount, setText } from "./mount.js";
import { NARROW } from "./plot.js";
import { whereInSite } from "./site.js";
import { showNeedOfPython, ViewBox } from "./view.js";

const CARDS = (window.bridgevizCards ??= new Set()); // each widget runs this script anew

function drawNextCard() {
  const cards = [...CARDS].filter((card) => !card.lost);
  if (cards.some((card) => card.busy)) return;
  const waiting = cards.filter((card) => !card.drawn);
  waiting.sort((one, other) => one.distance() - other.distance());
  waiting[0]?.ask("view");
}

// A card can be shown before there is a line to Python. Its controls wait for `connect`.
export class CardBox {
  constructor({ title, controls, view }, el) {
    el.classList.add("bv-card-host");
    document.body.classList.add("bv-cards");
    this.root = element("section", "bv bv-card", el);
    Object.assign(this.root.dataset, { view, lmSuppressShortcuts: true });
    this.root.onkeydown = (event) => event.stopPropagation(); // JupyterLab would take the arrows

    const head = element("header", "", this.root);
    element("h3", "", head, title);
    this.reset = Object.assign(element("button", "", head, "Reset"), { hidden: true });
    this.reset.onclick = () => this.ask("reset");
    this.open = Object.assign(element("a", "bv-open", head, "Open in the dashboard"), { hidden: true });

    this.row = Object.assign(element("fieldset", "bv-card-controls", this.root), { disabled: true });
    const change = (values, moving) => this.change(values, moving);
    this.controls = new Map();
    for (const [name, spec] of Object.entries(controls)) this.controls.set(name, new ControlBox(this.row, name, spec, change));
    const stage = element("div", "bv-card-stage", this.root);
    this.view = new ViewBox(stage, () => this.library ?? loadPlotly());
    this.status = element("p", "bv-card-status", stage, "Waiting its turn…");
    this.status.setAttribute("role", "status");
  }

  connect(model) {
    this.library = loadPlotly(model);
    this.line = new Line(model, (message, _, outdated) => this.hear(message, outdated), (silent) => this.lose(silent));
    this.row.disabled = false;
    this.root.classList.add("bv-connected");
    CARDS.add(this);
    setTimeout(drawNextCard); // once it has its place on the page
    return this;
  }

  // From the card to the screen, in pixels.
  distance() {
    if (!this.root.offsetParent) return Infinity;
    const { top, bottom } = this.root.getBoundingClientRect();
    return Math.max(top - innerHeight, -bottom, 0);
  }

  ask(type) {
    this.setBusy(true);
    this.line.ask(type);
  }

  change(values, moving) {
    for (const card of CARDS) if (card !== this && card.busy) card.line.send({ type: "cancel" });
    this.moving = moving ? Object.keys(values)[0] : null;
    this.setBusy(true);
    this.line.change(values, moving);
  }

  setBusy(busy) {
    this.busy = busy;
    this.root.setAttribute("aria-busy", busy);
  }

  hear(message, outdated) {
    const { type, view, share, compiling } = message;
    if (view) this.paint(view);
    if (outdated) return;
    if (type === "state") this.showState(message);
    else if (type === "progress") this.say(compiling ? "Compiling the samplers, which happens once…" : `Working… ${Math.round(100 * share)}%`);
    else if (type === "done") this.finish(message);
  }

  // In a row of cards, a legend would take a quarter of each plot.
  paint(view) {
    const cramped = this.root.closest(".widget-hbox") && this.root.offsetWidth < NARROW;
    if (cramped && this.root.dataset.view === "paths") {
      for (const { figure } of view.plots) figure.layout.showlegend = false;
    }
    this.view.show(view);
  }

  showState({ values, looks, query, varied, notice, error }) {
    for (const [name, control] of this.controls) {
      control.adapt(Object.fromEntries(Object.entries(looks[name] ?? {}).filter(([, look]) => look !== null)));
      if (name === this.moving) continue;
      control.show(values[name]);
      control.placeSlider();
    }
    const dashboard = whereInSite()?.address("dashboard");
    Object.assign(this.open, { href: `${dashboard}?${query}`, hidden: !(dashboard && query) });
    this.reset.hidden = !varied;
    this.remark = error?.text ?? notice;
  }

  finish({ view, error, stopped }) {
    this.drawn = !stopped;
    this.view.root.classList.toggle("bv-stale", !view);
    this.say(stopped ? "Waiting its turn…" : (error?.text ?? this.remark ?? ""));
    this.setBusy(false);
    frameShown().then(drawNextCard);
  }

  lose(lost) {
    this.lost = lost;
    if (lost) this.say("Python is not answering. If it does not come back, reload the page or run the cell again.");
  }

  say(text) {
    setText(this.status, text);
  }

  remove() {
    CARDS.delete(this);
    this.line.close();
    this.view.remove();
    drawNextCard();
  }
}

function showCard(model, el) {
  if (isExported()) return showNeedOfPython(el);
  const about = model.get("about");
  return ((about.early && window.bridgevizEarlyCard) || new CardBox(about, el)).connect(model);
}

export default mount(showCard, { inline: true });
