// A fixed view in a notebook.

export default mount((model, el) => {
  const box = new ViewBox(element("div", "bv bv-card", el), () => loadPlotly(model));
  box.show(model.get("content"));
  return box;
});
