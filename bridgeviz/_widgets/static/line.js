// The line to Python, whose messages are listed in page.py. It numbers requests, thins out those
// of a drag, and notices when no answer comes.

const THROTTLE = 50; // milliseconds between the changes of a drag, while Python is at work
const SILENCE = 12000; // milliseconds; Python reports progress several times a second
const PIECE = 4e6; // bytes of an upload in one message

export class Line {
  // `hear` gets every message, and `silent` is told whether Python has stopped answering.
  constructor(model, hear, silent) {
    Object.assign(this, { model, hear, silent, count: 0, awaited: new Map() });
    this.name = Math.random().toString(36).slice(2); // one model may be shown in several places
    this.listener = (message, buffers) => this.receive(message, buffers);
    model.on("msg:custom", this.listener);
  }

  ask(type, more = {}) {
    this.flush();
    const id = { page: this.name, number: ++this.count };
    this.awaited.set(["download", "python"].includes(type) ? type : "view", id.number);
    this.send({ type, id, ...more });
  }

  send(message, buffers) {
    this.watch();
    try {
      this.model.send(message, undefined, buffers);
    } catch {
      this.silent(true);
    }
  }

  change(values, moving, more = {}) {
    if (String(Object.keys(values)) !== String(Object.keys(this.held?.values ?? values))) this.flush();
    this.held = { values, ...more };
    if (moving && this.awaited.has("view")) this.throttle ??= setTimeout(() => this.flush(), THROTTLE);
    else this.flush();
  }

  flush() {
    const change = this.held;
    clearTimeout(this.throttle);
    this.held = this.throttle = null;
    if (change) this.ask("change", change);
  }

  isOurs({ id }) {
    return id?.page === this.name;
  }

  // Whether the user has changed something since the request that this message answers.
  isOutdated(message) {
    const superseded = this.isOurs(message) && message.id.number < (this.awaited.get("view") ?? 0);
    return superseded || Boolean(this.held);
  }

  receive(message, buffers) {
    const { type, want, id, stopped } = message;
    const outdated = this.isOutdated(message);
    // A view for another place takes the place of ours in Python's queue, and shows the same.
    const settled = this.isOurs(message) ? id.number === this.awaited.get(want) : want === "view" && !stopped;
    if (type === "done" && settled) this.awaited.delete(want);
    if (type === "taken") this.taken?.();
    clearTimeout(this.watchdog);
    this.watchdog = null;
    if (this.awaited.size) this.watch();
    this.silent(false);
    this.hear(message, buffers, outdated);
    if (type === "done") this.flush();
  }

  watch() {
    this.watchdog ??= setTimeout(() => this.silent(true), SILENCE);
  }

  // A later upload takes over from an earlier one.
  async upload(name, file, progress) {
    const turn = (this.uploading = {});
    for (let offset = 0; offset < file.size; offset += PIECE) {
      progress(offset / file.size);
      const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
      if (this.uploading !== turn) return;
      this.send({ type: "piece", name, offset }, [piece]);
      await new Promise((resolve) => (this.taken = resolve));
    }
    this.ask("upload", { name, file: file.name });
  }

  close() {
    clearTimeout(this.watchdog);
    this.model.off("msg:custom", this.listener);
  }
}
