// A figure that Python can replace. Figures that arrive within one frame are painted once.

import { loadPlotly } from "./library.js";
import { element, mount } from "./mount.js";
import { PlotBox } from "./plot.js";

const OFFLINE = "This plot needs a network, to fetch plotly.js. For a picture that needs none, show its `figure` and export again.";

class LiveBox {
  constructor(model, el) {
    this.model = model;
    this.root = element("div", "bv-live", el);
    this.root.dataset.lmSuppressShortcuts = "true"; // JupyterLab would take keys meant for the tools
    el.classList.add("bv-live-host");
    this.update = () => this.schedule();
    model.on("change", this.update);
    this.schedule();
  }

  async schedule() {
    this.root.style.setProperty("--bv-height", `${this.model.get("height")}px`);
    if (this.waiting) return;
    this.waiting = true;
    const Plotly = await Promise.resolve(loadPlotly(this.model)).catch(() => null);
    if (!Plotly) return this.root.replaceWith(element("p", "", null, OFFLINE));
    await new Promise(requestAnimationFrame);
    this.waiting = false;
    const figure = this.model.get("_figure");
    if (!figure || this.removed) return this.clear();
    this.box ??= new PlotBox(this.root, Plotly);
    this.box.show({ figure, title: this.model.get("title"), size: "own" });
    await this.box.draw();
    this.root.dispatchEvent(new CustomEvent("bv-painted", { bubbles: true, composed: true }));
  }

  clear() {
    this.box?.remove();
    this.box = null;
  }

  remove() {
    this.removed = true;
    this.model.off("change", this.update);
    this.clear();
  }
}

export default mount((model, el) => new LiveBox(model, el), { inline: true });
