// A widget as anywidget wants it. `show(model, el)` builds a box that has a `remove` method.
//
// Under Voilà, ipywidgets waits 2 s for an output's state, and shows a state that comes later too.
// But one that comes just as the wait ends, as in a busy or hidden tab, leaves an error for good.
// So our own server's page is no output: it shows itself. Under any other Voilà we reload.
function mount(show) {
  return () => {
    let watch;
    const reloadIfLost = (cells) => {
      if (!cells.textContent.includes("Error displaying widget: model not found")) return;
      clearInterval(watch);
      sessionStorage.bridgevizReloads = Number(sessionStorage.bridgevizReloads ?? 0) + 1;
      if (sessionStorage.bridgevizReloads <= 5) location.reload();
    };
    return {
      initialize({ model }) {
        const cells = document.getElementById("rendered_cells");
        if (document.getElementById("bv-plotly")) show(model, cells);
        else if (cells) watch = setInterval(reloadIfLost, 500, cells);
        return () => clearInterval(watch);
      },
      render({ model, el }) {
        clearInterval(watch);
        const box = show(model, el);
        return () => box.remove();
      },
    };
  };
}
