// Runs the last of MODULES, which sources.py lists: the text of each by its name, imports first.
// Widgets whose modules have the same text share them, and a debugger shows each as its own file.

const known = (window.bridgevizModules ??= new Map());
const addresses = {};
let address;
for (const [name, text] of Object.entries(MODULES)) {
  const linked = text.replace(/"\.\/(\w+)\.js";$/gm, (_, other) => `"${addresses[other]}";`);
  const parts = [linked, `\n//# sourceURL=bridgeviz/${name}.js`];
  if (!known.has(linked)) known.set(linked, URL.createObjectURL(new Blob(parts, { type: "text/javascript" })));
  address = addresses[name] = known.get(linked);
}

const loading = import(address);

// anywidget gives up on a widget that is not ready in 2 s, so this one does not wait for its modules.
export default () => {
  const widget = loading.then((entry) => entry.default());
  return {
    initialize(context) {
      const started = widget.then((one) => one.initialize(context));
      return () => started.then((stop) => stop());
    },
    render: async (context) => (await widget).render(context),
  };
};
