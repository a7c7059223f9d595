// A story: one scene at a time, with its words, its view and a control that plays. Python draws
// each frame, and the next is asked for once the last has come, so a slow line only drops frames.

import { ControlBox } from "./controls.js";
import { isExported, loadPlotly } from "./library.js";
import { Line } from "./line.js";
import { element, frameShown, mount, setText } from "./mount.js";
import { whereInSite } from "./site.js";
import { ViewBox } from "./view.js";

const LESS_MOTION = matchMedia("(prefers-reduced-motion: reduce)");
const LONGEST_FRAME = 400; // milliseconds; a longer wait, as for compiling, is not taken off a play

class StoryBox {
  constructor(model, el) {
    const { title, controls, scenes } = model.get("about");
    const library = loadPlotly(model);
    const change = (values, moving) => this.follow(values, moving);
    this.scenes = scenes;
    this.line = new Line(model, (message, _, outdated) => this.hear(message, outdated), (lost) => this.lose(lost));
    this.root = Object.assign(element("section", "bv bv-story", el), { tabIndex: -1, ariaLabel: title });
    this.root.dataset.lmSuppressShortcuts = "true";
    this.root.onkeydown = (event) => this.press(event);
    this.buildContents();

    const body = element("div", "bv-story-body", this.root);
    this.words = Object.assign(element("div", "bv-story-words", body), { ariaLive: "polite" });
    const turn = element("div", "bv-story-turn", body);
    this.back = Object.assign(element("button", "", turn, "← Back"), { onclick: () => this.go(this.at - 1) });
    this.next = Object.assign(element("button", "bv-next", turn), { onclick: () => this.go((this.at + 1) % scenes.length) });
    const stage = element("div", "bv-story-stage", body);
    this.view = new ViewBox(stage, () => library, change);
    this.status = Object.assign(element("p", "bv-story-status", stage, "Drawing…"), { role: "status" });
    this.player = element("div", "bv-story-player", stage);
    this.toggle = Object.assign(element("button", "", this.player), { onclick: () => (this.playing ? this.pause() : this.resume()) });

    const knobs = element("div", "bv-story-controls", body);
    const played = scenes.map((scene) => scene.play?.name);
    this.controls = new Map();
    for (const [name, spec] of Object.entries(controls)) {
      this.controls.set(name, new ControlBox(played.includes(name) ? this.player : knobs, name, spec, change));
      this.controls.get(name).root.hidden = true;
    }
    element("button", "", knobs, "Draw again").onclick = () => this.go(this.at, { seed: Number(this.values.seed) + 1 });

    this.values = { seed: 0 };
    if (isExported()) setText(this.status, "This page needs Python: open its notebook in Jupyter or Voilà.");
    this.go(0);
    if (document.getElementById("rendered_cells")) setTimeout(() => this.root.focus({ preventScroll: true }));
  }

  buildContents() {
    const contents = Object.assign(element("nav", "bv-story-contents", this.root), { ariaLabel: "Steps" });
    let row;
    this.marks = this.scenes.map(({ chapter, title }, k) => {
      if (chapter !== this.scenes[k - 1]?.chapter) {
        const part = element("div", "", contents);
        element("span", "", part, chapter);
        row = element("div", "", part);
      }
      row.parentElement.style.flexGrow = row.children.length + 1;
      return Object.assign(element("button", "", row), { title, ariaLabel: `Step ${k + 1}: ${title}`, onclick: () => this.go(k) });
    });
  }

  // From the reader

  press(event) {
    event.stopPropagation(); // JupyterLab would take the arrows
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (way && !event.altKey && !event.target.closest("input, .bv-dot")) this.go(this.at + way);
  }

  go(at, values = {}) {
    const scene = this.scenes[at];
    if (!scene) return;
    const focused = this.marks.includes(document.activeElement);
    this.at = at;
    this.showWords(scene);
    this.marks.forEach((mark, k) => Object.assign(mark, { ariaCurrent: k === at ? "step" : null, tabIndex: k === at ? 0 : -1, className: k < at ? "bv-read" : "" }));
    if (focused) this.marks[at].focus();
    this.back.ariaDisabled = at === 0; // if it were disabled, the keys would be lost with its focus
    this.next.textContent = this.scenes[at + 1] ? "Next →" : "Start again";
    if (this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView();

    const { play } = scene;
    const moves = play && play.first !== play.last && !LESS_MOTION.matches;
    this.player.hidden = !play;
    this.setPlaying(moves ? { ...play, done: 0 } : null);
    this.send({ view: scene.name, ...values, ...(play && { [play.name]: moves ? play.first : play.last }) });
  }

  showWords({ title, text }) {
    this.words.replaceChildren();
    element("small", "", this.words, `${this.at + 1} of ${this.scenes.length}`);
    element("h2", "", this.words, title);
    for (const paragraph of text.split("\n")) {
      const marked = (part) => element(part[0] === "*" ? "dfn" : "var", "", null, part.slice(1, -1));
      element("p", "", this.words).append(...paragraph.split(/(\*.+?\*|_._)/).map((part, k) => (k % 2 ? marked(part) : part)));
    }
    const href = this.at === this.scenes.length - 1 && whereInSite()?.address("dashboard");
    if (href) Object.assign(element("a", "", element("p", "", this.words), "Try it all in the dashboard"), { href });
  }

  follow(values, moving) {
    if (this.playing?.name in values) this.pause();
    this.send(values, moving);
  }

  send(values, moving = false) {
    this.root.ariaBusy = true;
    this.line.change(values, moving);
  }

  // Playing

  setPlaying(playing) {
    this.playing = playing;
    this.toggle.textContent = playing ? "Pause" : "Play";
    this.root.dataset.playing = Boolean(playing);
  }

  pause() {
    this.setPlaying(null);
  }

  // On to the end of the control; or, from there, all over again.
  resume() {
    const { play } = this.scenes[this.at];
    const [least, last] = this.controls.get(play.name).look.span;
    const now = Number(this.values[play.name]);
    const first = now < last ? now : least;
    this.setPlaying({ ...play, first, last, done: 0 });
    this.send({ [play.name]: first });
  }

  async advance() {
    const { playing } = this;
    while (playing && playing === this.playing && this.root.ariaBusy === "false") {
      await frameShown();
      if (playing !== this.playing || this.root.ariaBusy === "true") return;
      const { name, first, last, seconds, shown = performance.now() } = playing;
      playing.shown = performance.now();
      playing.done = Math.min(1, playing.done + Math.min(playing.shown - shown, LONGEST_FRAME) / (1000 * seconds));
      const log = this.controls.get(name).spec.kind === "log";
      const value = Math.round(log ? first * (last / first) ** playing.done : first + (last - first) * playing.done);
      if (value !== Number(this.values[name])) this.send({ [name]: value });
      if (value === last) this.pause();
    }
  }

  // From Python

  hear(message, outdated) {
    const { type, view, error, compiling } = message;
    if (type === "state") return this.showState(message, outdated);
    if (type === "progress" && compiling) setText(this.status, "Compiling the samplers, which happens once…");
    if (view && this.values.view === this.scenes[this.at].name) this.view.show(view, outdated);
    if (type !== "done" || outdated) return;
    setText(this.status, error?.text ?? this.refusal ?? "");
    if (error) this.pause();
    this.root.ariaBusy = false;
    this.advance();
  }

  showState({ values, looks, error }, outdated) {
    this.values = values;
    if (outdated) return;
    this.refusal = error?.text;
    for (const [name, control] of this.controls) {
      control.root.hidden = Boolean(looks[name].hidden);
      if (control.root.hidden) continue;
      control.adapt(Object.fromEntries(Object.entries(looks[name]).filter(([, look]) => look !== null)));
      control.show(values[name]);
      control.placeSlider();
    }
  }

  lose(lost) {
    if (lost) setText(this.status, "Python is not answering. If it does not come back, reload the page or run the cell again.");
  }

  remove() {
    this.pause();
    this.line.close();
    this.view.remove();
  }
}

export default mount((model, el) => new StoryBox(model, el), { inline: true });
