// plotly.js, of which all widgets of a page share one copy.

const RETRY = 10000; // milliseconds after which a request that was never answered is repeated

// Whether this is a notebook saved as HTML, which carries its widgets' state and has no kernel.
export function isExported() {
  const state = document.querySelector('script[type="application/vnd.jupyter.widget-state+json"]');
  return Boolean(state) && !document.getElementById("jupyter-config-data");
}

// Our own server starts it loading with the page, and elsewhere it comes from the kernel. An
// exported notebook asks plotly's site, as it asks others for the widgets: offline, that rejects.
export function loadPlotly(model) {
  const shared = (window.bridgevizPlotly ??= { asked: -Infinity });
  shared.ready ??= new Promise((resolve, reject) => Object.assign(shared, { resolve, reject }));
  const arrived = () => shared.resolve(window.Plotly);
  const early = document.getElementById("bv-plotly");
  if (early) {
    early.onload = arrived;
    return window.Plotly ?? shared.ready;
  }
  const run = (src) => {
    shared.loaded = true;
    document.head.append(Object.assign(document.createElement("script"), { src, onload: arrived, onerror: shared.reject }));
  };
  if (shared.loaded) return shared.ready;
  if (isExported()) {
    fetch(`https://cdn.plot.ly/plotly-${model.get("_plotly_version")}.min.js`)
      .then((reply) => (reply.ok ? reply.blob() : Promise.reject(reply)))
      .then((library) => run(asScript(library)), shared.reject);
    shared.loaded = true;
  } else if (Date.now() - shared.asked > RETRY) {
    shared.asked = Date.now();
    model.on("msg:custom", (message, buffers) => message.type === "library" && !shared.loaded && run(asScript(...buffers)));
    model.send({ type: "library" });
  }
  return shared.ready;
}

// With `define` out of sight, since a host's require.js would take the library for itself.
function asScript(library) {
  return URL.createObjectURL(new Blob(["((define) => {", library, "\n})()"], { type: "text/javascript" }));
}
