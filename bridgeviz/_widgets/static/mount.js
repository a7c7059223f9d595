// What every widget's script starts from: small helpers, and the way onto the page.

import { joinSite } from "./site.js";
import { wearTheme } from "./theme.js";

export function element(tag, className, parent, text) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
  node.hidden = !text;
}

export function frameShown() {
  return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
}

// However many widgets ask, a page reloads once; and at most five times in a row.
function reloadOnce() {
  if (window.bridgevizReloading) return;
  window.bridgevizReloading = true;
  const again = performance.getEntriesByType("navigation")[0]?.type === "reload";
  sessionStorage.bridgevizReloads = again ? Number(sessionStorage.bridgevizReloads ?? 0) + 1 : 1;
  if (sessionStorage.bridgevizReloads <= 5) location.reload();
}

// A widget as anywidget wants it. `show(model, el)` builds a box that has a `remove` method.
//
// Under Voilà, ipywidgets waits 2 s for an output's state, and shows a state that comes later too.
// But one that comes just as the wait ends, as in a busy or hidden tab, leaves an error for good.
// So on our own server the dashboard is no output: it shows itself. Otherwise we reload.
// An `inline` widget is part of a page, and only ever shows where the notebook puts it.
export function mount(show, { inline = false } = {}) {
  joinSite();
  return () => {
    let watch;
    const reloadIfLost = (cells) => {
      if (!cells.textContent.includes("Error displaying widget: model not found")) return;
      clearInterval(watch);
      reloadOnce();
    };
    return {
      initialize({ model }) {
        const cells = document.getElementById("rendered_cells");
        if (!inline && document.querySelector("#bv-plotly[data-page=dashboard]")) show(model, cells);
        else if (cells) watch = setInterval(reloadIfLost, 500, cells);
        return () => clearInterval(watch);
      },
      render({ model, el }) {
        clearInterval(watch);
        const unwatch = wearTheme(el);
        const box = show(model, el);
        return () => {
          unwatch();
          box.remove();
        };
      },
    };
  };
}
