// One view: a sentence, figures, numbers and notes. Text is only ever set as text.

import { Overlay } from "./handles.js";
import { element, frameShown, setText } from "./mount.js";
import { PlotBox } from "./plot.js";

// Buttons in `parent`, each of which sets some controls.
export function showOffers(parent, offers, change) {
  const key = JSON.stringify(offers);
  if (parent.dataset.offers === key) return; // a button that is made anew would lose a click
  parent.dataset.offers = key;
  parent.replaceChildren();
  for (const { label, changes } of offers) element("button", "bv-offer", parent, label).onclick = () => change(changes);
  parent.hidden = !offers.length;
}

// In the place of a page or a card, in a notebook that was exported.
export function showNeedOfPython(parent) {
  const text = "This is interactive, and needs a running Python. For pictures that an export keeps, call .show() on each of its .figures.";
  return element("p", "bv bv-exported", parent, text);
}

function showStats(parent, stats) {
  parent.replaceChildren();
  for (const [label, value, more] of stats) {
    const tile = element("p", "", parent);
    element("span", "", tile, label);
    element("b", "", tile, value);
    if (more) element("small", "", tile, ` ${more}`);
  }
}

// A box above a view, on a matter of its own.
class AsideBox {
  constructor(parent, change) {
    this.change = change;
    this.root = Object.assign(element("div", "bv-aside", parent), { hidden: true });
    this.sentence = element("p", "", this.root);
    this.stats = element("div", "bv-facts", this.root);
    this.offers = element("div", "bv-offers", this.root);
  }

  show(aside) {
    this.root.hidden = !aside;
    if (!aside) return;
    setText(this.sentence, aside.sentence);
    showStats(this.stats, aside.stats);
    showOffers(this.offers, aside.offers, this.change);
  }
}

// The place of a plot that does not apply.
class BlankBox {
  constructor(parent, change) {
    this.change = change;
    this.root = element("figure", "", parent);
    this.title = element("figcaption", "", this.root);
    const frame = element("div", "bv-frame bv-blank", this.root);
    this.reason = element("p", "", frame);
    this.offers = element("div", "bv-offers", frame);
  }

  show({ title, reason, offers, size }) {
    this.root.className = `bv-plot bv-${size}`;
    setText(this.title, title);
    setText(this.reason, reason);
    showOffers(this.offers, offers, this.change);
  }

  draw() {}

  remove() {
    this.root.remove();
  }
}

export class ViewBox {
  // Without `change`, the view is fixed: it has no dots to drag.
  constructor(parent, library, change) {
    Object.assign(this, { library, change, plots: [] });
    this.root = element("div", "bv-view", parent);
    this.aside = new AsideBox(this.root, change);
    const words = element("div", "bv-words", this.root);
    const sentence = element("p", "bv-sentence", words);
    this.sentence = element("span", "", sentence);
    this.quote = element("span", "bv-quote", sentence);
    const row = element("div", "bv-hint-row", words);
    this.hint = element("p", "bv-hint", row);
    this.actions = element("div", "bv-actions", row);
    this.copier = Object.assign(element("button", "bv-copier", row, "Copy table"), { hidden: true });
    this.copier.onclick = () => this.root.dispatchEvent(new CustomEvent("bv-copy", { bubbles: true, detail: this.tableText }));
    this.offers = element("div", "bv-offers", this.root);
    this.cautions = Object.assign(element("p", "bv-banner bv-caution", this.root), { hidden: true });
    this.stats = element("div", "bv-stats", this.root);
    this.grid = element("div", "bv-plots", this.root);
    this.table = element("table", "", Object.assign(element("div", "bv-table", this.root), { hidden: true, tabIndex: 0 }));
    this.notes = element("ul", "bv-notes", this.root);
  }

  // A view is painted at once. Of those that come before it is on the screen, only the last is.
  async show(view, outdated = false) {
    this.next = { view, outdated };
    if (this.painting) return;
    this.painting = true;
    try {
      const Plotly = await this.library();
      while (this.next) {
        const latest = this.next;
        this.next = null;
        this.paint(latest, Plotly);
        await frameShown();
      }
    } finally {
      this.painting = false;
    }
  }

  paint({ view, outdated }, Plotly) {
    this.root.classList.toggle("bv-empty", view.empty);
    setText(this.sentence, view.sentence);
    if (view.quote !== null) setText(this.quote, view.quote && ` ${view.quote}`);
    this.quote.classList.toggle("bv-pending", view.quote === null);
    this.aside.show(view.aside);
    showOffers(this.offers, view.offers, this.change);
    showOffers(this.actions, this.change ? view.actions : [], this.change);
    setText(this.hint, this.change ? view.hint : "");
    if (!view.plots.some((plot) => plot.pending)) setText(this.cautions, view.cautions.join("\n"));
    showStats(this.stats, view.stats);
    this.paintTable(view.table);
    this.notes.replaceChildren(...view.notes.map((note) => element("li", "", null, note)));
    this.paintPlots(view.plots, outdated, Plotly);
    this.root.dispatchEvent(new CustomEvent("bv-painted", { bubbles: true }));
  }

  paintPlots(plots, outdated, Plotly) {
    while (this.plots.length > plots.length) this.plots.pop().remove();
    const changed = [];
    plots.forEach((plot, i) => {
      if (plot.pending && this.plots[i]) return this.plots[i].root.classList.add("bv-pending");
      const [box, key] = [this.boxFor(plot, i, Plotly), JSON.stringify(plot.figure)];
      box.show(plot);
      box.overlay?.show(plot, outdated);
      if (key === box.key) box.overlay?.place();
      else changed.push(box);
      box.key = key;
    });
    for (const box of changed) box.draw(); // once all have their places
  }

  paintTable(rows) {
    this.tableText = rows.map((cells) => cells.join("\t")).join("\n"); // as a spreadsheet pastes it
    this.table.parentElement.hidden = !rows.length;
    this.copier.hidden = !rows.length || !this.root.closest(".bv-page");
    this.table.replaceChildren();
    rows.forEach((cells, i) => {
      const row = element("tr", "", this.table);
      for (const text of cells) element(i ? "td" : "th", { "✓": "bv-good", "✗": "bv-bad" }[text[0]], row, text);
    });
  }

  // The box in the i-th place, made anew if it is of the wrong kind.
  boxFor(plot, i, Plotly) {
    const old = this.plots[i];
    if (old instanceof (plot.figure ? PlotBox : BlankBox)) return old;
    const box = plot.figure ? new PlotBox(this.grid, Plotly) : new BlankBox(this.grid, this.change);
    if (plot.figure && this.change) box.overlay = new Overlay(box, this.change);
    old?.root.before(box.root);
    old?.remove();
    return (this.plots[i] = box);
  }

  remove() {
    for (const box of this.plots) box.remove();
  }
}
