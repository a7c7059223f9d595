// A fixed view in a notebook.

function showCard(model, el) {
  const box = new ViewBox(element("div", "bv bv-card", el), () => loadPlotly(model));
  box.show(model.get("content"));
  return box;
}

export default mount(showCard, { inline: true });
