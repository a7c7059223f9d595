// All the controls, in groups that fold.

import { ControlBox } from "./controls.js";
import { element, setText } from "./mount.js";

export class Sidebar {
  // The controls of a download go in `downloads`.
  constructor(parent, downloads, specs, change) {
    this.root = element("aside", "bv-side", parent);
    this.root.setAttribute("aria-label", "Settings");
    Object.assign(this, { controls: new Map(), groups: new Map(), looks: {}, learned: {}, values: {}, typed: {} });
    for (const [name, spec] of Object.entries(specs)) {
      if (name === "view" || spec.kind === "hidden") continue;
      this.controls.set(name, new ControlBox(spec.place === "download" ? downloads : this.group(spec), name, spec, change));
    }
    this.help = element("p", "bv-help", this.root);
    this.help.setAttribute("aria-hidden", true); // each control carries its own description
    const explain = ({ target }) => setText(this.help, target.closest(".bv-control")?.title ?? "");
    this.root.addEventListener("focusin", ({ target }) => target.matches(":focus-visible") && explain({ target }));
    this.root.addEventListener("focusout", () => setText(this.help, ""));
    setText(this.help, "");
  }

  group({ group: title, place }) {
    if (!this.groups.has(title)) {
      const group = element("details", `bv-${place}`, this.root);
      Object.assign(group, { hidden: true, open: place !== "folded" });
      element("summary", "", group, title);
      this.groups.set(title, group);
    }
    return this.groups.get(title);
  }

  // `moving` names a control that the user is moving: its slider is theirs, not ours.
  show({ values, typed, looks, order }, moving, outdated) {
    for (const [name, { spec, root, slider }] of this.controls) {
      if (values[name] === this.values[name]) continue;
      if (this.learned[name]) this.learned[name].value = null;
      if (spec.place === "folded" && !slider && values[name] !== spec.default) root.parentElement.open = true;
    }
    Object.assign(this, { values, typed, looks, moving });
    this.adapt(outdated ? moving : null);
    this.arrange(order);
  }

  // What a view has found out about the controls holds until another view says otherwise.
  learn(looks) {
    for (const [name, { unfolded }] of Object.entries(looks)) {
      if (unfolded && !this.learned[name]?.unfolded) this.controls.get(name).root.parentElement.open = true;
    }
    this.learned = looks;
    this.adapt();
  }

  // The control `ahead` has a newer value than ours, and one that was refused keeps its text.
  adapt(ahead) {
    const set = (look) => Object.fromEntries(Object.entries(look ?? {}).filter(([, value]) => value !== null));
    const looks = new Map();
    for (const [name, control] of this.controls) {
      const look = { ...set(this.looks[name]), ...(name in this.looks && set(this.learned[name])) };
      control.root.hidden = !(name in this.looks) || Boolean(look.hidden);
      const value = String(look.value ?? this.values[name]);
      if (name !== ahead) control.show(value, this.refused?.[name] ?? ("value" in look ? value : this.typed[name]));
      if (!control.root.hidden) looks.set(control, look);
    }
    for (const group of this.groups.values()) group.hidden = !group.querySelector(".bv-control:not([hidden])");
    for (const [control, look] of looks) {
      control.adapt(look);
      if (control.name === this.moving && control.slider?.matches(":focus, :active")) continue;
      control.placeSlider();
      control.fit();
    }
  }

  // Groups come in the order in which the tab first names them.
  arrange(order) {
    const wanted = [...new Set(order.map((name) => this.controls.get(name).root.closest("details")))].filter(Boolean);
    const present = [...this.root.children].filter((group) => wanted.includes(group));
    if (wanted.some((group, i) => group !== present[i])) this.help.before(...wanted);
  }

  shows(name) {
    return this.controls.get(name)?.root.hidden === false;
  }

  // Mark one control, or none, with a sentence beside it.
  complain(name, text) {
    for (const [other, control] of this.controls) control.complain(other === name, other === name ? text : "");
  }
}
