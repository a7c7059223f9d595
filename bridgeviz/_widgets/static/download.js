// Downloads: the panel in which one is set up, and the saving of a file.

import { element, setText } from "./mount.js";
import { showOffers } from "./view.js";

export class DownloadPanel {
  // `act` has `plan`, `save`, `copy` and `change`.
  constructor(parent, opener, act) {
    Object.assign(this, { opener, act });
    this.root = Object.assign(element("div", "bv-download", parent), { hidden: true, role: "dialog", ariaLabel: "Download" });
    this.controls = element("div", "", this.root);
    this.sentence = Object.assign(element("p", "bv-plan", this.root), { role: "status" });
    this.code = Object.assign(element("pre", "bv-code", this.root), { hidden: true });
    this.offers = element("div", "bv-actions", this.root);
    const buttons = element("div", "bv-buttons-row", this.root);
    element("button", "", buttons, "Close").onclick = () => this.close();
    this.main = element("button", "bv-primary", buttons, "Save");
    this.main.onclick = () => (this.code.hidden ? act.save() : act.copy(this.code.textContent));
    this.root.addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
  }

  toggle(open = this.root.hidden) {
    this.root.hidden = !open;
    this.opener.setAttribute("aria-expanded", open);
    this.refresh();
    if (open) this.controls.querySelector("input").focus();
  }

  close() {
    this.toggle(false);
    this.opener.focus();
  }

  refresh() {
    if (!this.root.hidden) this.act.plan();
  }

  show(plan) {
    if (!plan) return this.toggle(false);
    setText(this.sentence, plan.sentence);
    setText(this.code, plan.code);
    showOffers(this.offers, plan.offers, this.act.change);
    setText(this.main, plan.code ? "Copy" : "Save");
    this.main.disabled = !plan.possible && !plan.code;
  }
}

export function saveFile(name, buffers) {
  const href = URL.createObjectURL(new Blob(buffers, { type: name.endsWith(".csv") ? "text/csv" : "application/octet-stream" }));
  const link = Object.assign(element("a", "", document.body), { href, download: name }); // VS Code needs it there
  link.click();
  link.remove();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
