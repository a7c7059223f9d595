// The scenario in the address bar: a version, and the values that differ from their defaults.

const FOREIGN = /^(token|reset|theme|template|voila.*|utm_.*|_xsrf)$/;

function readLink({ version, controls }) {
  const query = new URLSearchParams(location.search);
  const entries = [...query].filter(([key]) => key !== "v" && !FOREIGN.test(key));
  if (!version || (!query.has("v") && !entries.some(([key]) => key in controls))) return { values: {} };
  if ((query.get("v") ?? version) !== version) {
    const seen = query.get("v").slice(0, 20);
    return { values: {}, notice: `This link has version “${seen}”, which this page cannot read. The defaults are shown.` };
  }
  return { values: Object.fromEntries(entries.slice(0, 100)) };
}

function linkTo({ version, controls, defaults }, values) {
  const query = new URLSearchParams({ v: version });
  for (const [name, value] of Object.entries(values)) {
    const same = String(value) === String(defaults[name]);
    const own = name === "source" && value === "upload"; // a link cannot carry a file
    if (controls[name].linked && !same && !own) query.set(name, value);
  }
  return `${location.origin}${location.pathname}?${query}`;
}
