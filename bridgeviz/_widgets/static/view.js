// One view: a sentence, figures, numbers and notes. Text is only ever set as text.

class ViewBox {
  constructor(parent, library, change) {
    Object.assign(this, { library, change, plots: [] });
    this.root = element("div", "bv-view", parent);
    this.sentence = element("p", "bv-sentence", this.root);
    this.cautions = element("p", "bv-banner bv-problem", this.root);
    this.cautions.hidden = true;
    this.stats = element("div", "bv-stats", this.root);
    this.grid = element("div", "bv-plots", this.root);
    this.table = element("table", "", element("div", "bv-table", this.root));
    this.notes = element("ul", "bv-notes", this.root);
  }

  // Views that arrive within one frame are painted once.
  async show(view) {
    const waiting = this.next;
    this.next = view;
    if (waiting) return;
    const Plotly = view.plots.length ? await this.library() : null;
    requestAnimationFrame(() => {
      [view, this.next] = [this.next, null];
      this.paint(view, Plotly);
    });
  }

  paint({ sentence, stats, plots, table, notes }, Plotly) {
    setText(this.sentence, sentence);
    this.stats.replaceChildren();
    for (const [label, value] of stats) {
      const tile = element("p", "", this.stats);
      element("span", "", tile, label);
      element("b", "", tile, value);
    }
    this.table.replaceChildren();
    table.forEach((cells, i) => {
      const row = element("tr", "", this.table);
      for (const text of cells) {
        element(i ? "td" : "th", { "✓": "bv-good", "✗": "bv-bad" }[text[0]], row, text);
      }
    });
    const urgent = (note) => note.startsWith("Caution");
    setText(this.cautions, notes.filter(urgent).join("\n"));
    this.notes.replaceChildren(...notes.filter((note) => !urgent(note)).map((note) => element("li", "", null, note)));
    while (this.plots.length > plots.length) this.plots.pop().remove();
    plots.forEach((plot, i) => (this.plots[i] ??= new PlotBox(this.grid, Plotly, this.change)).show(plot));
    for (const box of this.plots) box.draw();
    this.painted = true;
    this.root.dispatchEvent(new CustomEvent("bv-painted", { bubbles: true }));
  }

  remove() {
    for (const box of this.plots) box.remove();
  }
}
