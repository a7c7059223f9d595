// The top of a page: its name, its introduction, the presets and the buttons; and its tabs.

import { element, setText } from "./mount.js";
import { whereInSite } from "./site.js";

export class Header {
  // `act` has a function for each button, and `preset`.
  constructor(parent, { title, tagline, introduction, presets }, act) {
    const root = element("header", "bv-header", parent);
    const brand = element("div", "bv-brand", root);
    element("h1", "", brand, title);
    element("p", "", brand, tagline);
    if (introduction.length) this.introduce(root, brand, introduction);

    const tools = element("div", "bv-tools", root);
    this.presets = element("select", "", tools);
    this.presets.setAttribute("aria-label", "Presets");
    this.presets.append(new Option("Presets…", ""), ...presets.map((name) => new Option(name)));
    this.presets.hidden = !presets.length;
    this.presets.onchange = () => this.presets.value && act.preset(this.presets.value);
    const button = (text, onclick) => Object.assign(element("button", "", tools, text), { onclick, hidden: !onclick });
    this.steps = { undo: button("↶", () => act.step("undo")), redo: button("↷", () => act.step("redo")) };
    Object.assign(this.steps.undo, { className: "bv-step", ariaLabel: "Undo", title: "Undo (Ctrl+Z)" });
    Object.assign(this.steps.redo, { className: "bv-step", ariaLabel: "Redo", title: "Redo (Ctrl+Shift+Z)" });
    button("Resample", act.resample);
    button("Copy link", act.link);
    this.python = button("Copy as Python", act.python);
    this.download = button("", act.download);
    this.downloadLabel = element("span", "", this.download);
    this.size = element("small", "", this.download);
    this.root = root;
  }

  introduce(parent, brand, terms) {
    const opener = element("button", "bv-what", brand, "What is this?");
    const list = Object.assign(element("dl", "bv-introduction", parent), { hidden: true });
    for (const [term, meaning, label, target] of terms) {
      const entry = element("div", "", list);
      element("dt", "", entry, term);
      const words = element("dd", "", entry, `${meaning} `);
      const href = target?.startsWith("https:") ? target : target && whereInSite()?.address(target); // a page of the site
      if (href) Object.assign(element("a", "", words, label), { href, target: href === target ? "_blank" : "" });
    }
    opener.setAttribute("aria-expanded", false);
    opener.onclick = () => {
      list.hidden = !list.hidden;
      opener.setAttribute("aria-expanded", !list.hidden);
    };
  }

  allow(possible) {
    for (const [way, button] of Object.entries(this.steps)) button.setAttribute("aria-disabled", !possible[way]);
  }

  offer({ python, download, plan }) {
    setText(this.downloadLabel, plan ? "Download…" : "Download CSV");
    this.python.hidden = !python;
    this.download.hidden = !download;
  }

  follow({ empty, download_size }) {
    this.python.disabled = this.download.disabled = empty;
    setText(this.size, download_size);
  }
}

export class Tabs {
  constructor(parent, titles, choose) {
    const list = element("div", "bv-tabs", parent);
    list.setAttribute("role", "tablist");
    new ResizeObserver(() => this.reveal()).observe(list);
    const names = Object.keys(titles);
    this.buttons = new Map(names.map((name) => [name, element("button", "", list, titles[name])]));
    names.forEach((name, i) => {
      const button = this.buttons.get(name);
      button.setAttribute("role", "tab");
      button.onclick = () => choose(name);
      button.onkeydown = ({ key }) => {
        const way = { ArrowLeft: -1, ArrowRight: 1 }[key];
        if (!way) return;
        const next = names.at((i + way) % names.length);
        this.buttons.get(next).focus();
        choose(next);
      };
    });
  }

  show(chosen) {
    for (const [name, button] of this.buttons) {
      button.setAttribute("aria-selected", name === chosen);
      button.tabIndex = name === chosen ? 0 : -1;
    }
    this.chosen = this.buttons.get(chosen);
    this.reveal();
  }

  // On a phone, the row scrolls.
  reveal() {
    if (this.chosen) this.chosen.parentElement.scrollLeft = this.chosen.offsetLeft - 80;
  }
}
