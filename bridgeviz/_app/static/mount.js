// A widget as anywidget wants it. `show(model, el)` builds a box that has a `remove` method.
//
// Under Voilà, ipywidgets waits 2 s for a widget's state, and shows a state that comes later too.
// But one that comes just as the wait ends, as in a busy or hidden tab, leaves an error for good.
// The error does not say whose place it holds, so with several of them we reload, once.
function mount(show) {
  return () => {
    let watch, rescued;
    const rescue = (model) => {
      const outputs = document.querySelectorAll("#rendered_cells .jp-OutputArea-output");
      const lost = [...outputs].filter((node) => node.textContent.endsWith("widget: model not found"));
      if (!lost.length) return;
      clearInterval(watch);
      if (lost.length === 1) {
        lost[0].replaceChildren();
        rescued = show(model, lost[0]);
      } else if (performance.getEntriesByType("navigation")[0].type !== "reload") location.reload();
    };
    return {
      initialize({ model }) {
        if (document.getElementById("rendered_cells")) watch = setInterval(rescue, 200, model);
        return () => void [clearInterval(watch), rescued?.remove()];
      },
      render({ model, el }) {
        clearInterval(watch);
        const box = show(model, el);
        return () => box.remove();
      },
    };
  };
}
