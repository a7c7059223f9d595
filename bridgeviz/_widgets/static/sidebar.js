// All the controls, in groups that fold.

class Sidebar {
  constructor(parent, specs, change) {
    this.root = element("aside", "bv-side", parent);
    this.root.setAttribute("aria-label", "Settings");
    Object.assign(this, { controls: new Map(), groups: new Map(), looks: {}, learned: {} });
    for (const [name, spec] of Object.entries(specs)) {
      if (name !== "view") this.controls.set(name, new ControlBox(this.group(spec.group), name, spec, change));
    }
    this.help = element("p", "bv-help", this.root);
    this.help.setAttribute("aria-hidden", true); // each control carries its own description
    const explain = ({ target }) => setText(this.help, target.closest(".bv-control")?.title ?? "");
    this.root.addEventListener("focusin", ({ target }) => target.matches(":focus-visible") && explain({ target }));
    this.root.addEventListener("focusout", () => setText(this.help, ""));
    setText(this.help, "");
  }

  group(title) {
    if (!this.groups.has(title)) {
      const group = Object.assign(element("details", "", this.root), { hidden: true, open: true });
      element("summary", "", group, title);
      this.groups.set(title, group);
    }
    return this.groups.get(title);
  }

  // `moving` names a control that the user is moving: its slider is theirs, not ours.
  show({ values, looks, order }, moving, outdated) {
    Object.assign(this, { looks, moving });
    for (const [name, control] of this.controls) {
      if (!(outdated && name === moving)) control.show(values[name]);
    }
    this.adapt();
    this.arrange(order);
  }

  // What a view has found out about the controls holds until another view says otherwise.
  learn(looks) {
    this.learned = looks;
    for (const [name, { value }] of Object.entries(looks)) {
      if (value !== null) this.controls.get(name).show(String(value));
    }
    this.adapt();
  }

  adapt() {
    const set = (look) => Object.fromEntries(Object.entries(look ?? {}).filter(([, value]) => value !== null));
    for (const [name, control] of this.controls) {
      const look = { ...set(this.looks[name]), ...set(this.learned[name]) };
      control.root.hidden = !(name in this.looks) || Boolean(look.hidden);
      if (control.root.hidden) continue;
      control.adapt(look);
      const inUse = name === this.moving && control.slider?.matches(":focus, :active");
      if (!inUse) control.placeSlider();
    }
    for (const group of this.groups.values()) group.hidden = !group.querySelector(".bv-control:not([hidden])");
  }

  // Groups come in the order in which the tab first names them.
  arrange(order) {
    const wanted = [...new Set(order.map((name) => this.controls.get(name).root.parentElement))];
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
