// The address bar. Python reads and writes the query; a page only owns the bar under Voilà.

const FOREIGN = /^(token|reset|theme|template|voila.*|utm_.*|_xsrf)$/;

export class Address {
  constructor({ hasAddress, binder, notebook }) {
    Object.assign(this, { binder, notebook });
    this.alone = Boolean(document.getElementById("rendered_cells"));
    this.owned = hasAddress && this.alone;
    this.shareable = this.owned || Boolean(binder);
  }

  read() {
    const entries = [...new URLSearchParams(location.search)].filter(([key]) => !FOREIGN.test(key));
    return Object.fromEntries(entries.slice(0, 100));
  }

  // The bar stays as it came until something changes. Browsers limit how often it may, so a drag
  // writes it only when it rests.
  write(query) {
    const changed = query !== (this.query ?? query);
    this.query = query;
    if (!this.owned || !changed) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => history.replaceState(history.state, "", `?${query}`), 200);
  }

  // Binder's own addresses are temporary and need a token, so a link there starts a new server.
  link() {
    if (this.binder) return `${this.binder}?urlpath=${encodeURIComponent(`voila/render/notebooks/${this.notebook}.ipynb?${this.query}`)}`;
    return `${location.origin}${location.pathname}?${this.query}`;
  }
}
