// Light or dark. <html data-bv-theme> says which, and the window hears "bv-theme" when it changes.

// The mid-tones of plot/_style.py, and what takes their place once the theme is known.
const STRONGER = {
  light: { "#707A86": "#1C2733" },
  dark: { "#707A86": "#E3E8EE", "#0072B2": "#4DA9EA", "#D55E00": "#F5914A", "#009E73": "#2FC79C" },
};
export const PAPER = { light: "#FFFFFF", dark: "#14181D" };
const DARK_BROWSER = matchMedia("(prefers-color-scheme: dark)");

// JupyterLab, VS Code and Colab say which theme they are in. Voilà says "light" unless it was told
// otherwise, so there the browser decides. Any other host, such as marimo, is judged by its paper.
function hostIsDark() {
  const { jpThemeLight, vscodeThemeKind, voila } = document.body.dataset;
  const colab = document.documentElement.getAttribute("theme");
  if (vscodeThemeKind) return !vscodeThemeKind.endsWith("light");
  if (jpThemeLight === "false") return true;
  if (voila !== undefined || document.getElementById("rendered_cells")) return DARK_BROWSER.matches;
  if (jpThemeLight === "true") return false;
  return ["dark", "light"].includes(colab) ? colab === "dark" : paperIsDark();
}

// A canvas reads a colour in any notation. With no colour, the paper is the browser's own.
function paperIsDark() {
  const canvas = document.createElement("canvas").getContext("2d");
  const { colorScheme } = getComputedStyle(document.documentElement);
  const darkScheme = colorScheme.includes("dark") && (DARK_BROWSER.matches || !colorScheme.includes("light"));
  const colours = [document.documentElement, document.body].map((node) => getComputedStyle(node).backgroundColor);
  for (const colour of [darkScheme ? "black" : "white", ...colours]) {
    canvas.fillStyle = colour;
    canvas.fillRect(0, 0, 1, 1);
  }
  const [red, green, blue] = canvas.getImageData(0, 0, 1, 1).data;
  return red + green + blue < 3 * 128;
}

export function currentTheme() {
  return document.documentElement.dataset.bvTheme;
}

function followTheme() {
  const update = () => {
    const theme = hostIsDark() ? "dark" : "light";
    if (theme === currentTheme()) return;
    document.documentElement.dataset.bvTheme = theme;
    dispatchEvent(new Event("bv-theme"));
  };
  DARK_BROWSER.addEventListener("change", update);
  const attributeFilter = ["data-jp-theme-light", "data-vscode-theme-kind", "theme", "data-theme", "class"];
  const observer = new MutationObserver(update);
  for (const node of [document.documentElement, document.body]) observer.observe(node, { attributeFilter });
  update();
}

// Marks a widget's own element too: in a shadow root, as in marimo, no rule can see <html>.
// Returns what stops that.
export function wearTheme(el) {
  const wear = () => (el.dataset.bvTheme = currentTheme());
  addEventListener("bv-theme", wear);
  wear();
  return () => removeEventListener("bv-theme", wear);
}

// A copy of a figure, in the colours of the current theme.
export function themed(figure) {
  const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).join(",");
  const swaps = Object.entries(STRONGER[currentTheme()]).flatMap(([weak, strong]) => [
    [weak, strong],
    [`rgba(${channels(weak)},`, `rgba(${channels(strong)},`],
  ]);
  const copy = (value, key) => {
    if (Array.isArray(value)) return value.map((item) => copy(item, key));
    if (value?.constructor === Object) {
      return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copy(item, name)]));
    }
    if (typeof value !== "string" || !key.endsWith("color")) return value;
    return swaps.reduce((colour, [weak, strong]) => colour.replace(weak, strong), value);
  };
  const { data, layout } = copy(figure, "");
  if (currentTheme() === "dark") darkenTemplate(layout);
  return { data, layout };
}

// For a figure that was made elsewhere. What its layout sets itself still wins over its template.
function darkenTemplate(layout) {
  const base = ((layout.template ??= {}).layout ??= {});
  const rule = "rgba(135,145,156,0.2)";
  base.paper_bgcolor = base.plot_bgcolor = "rgba(0,0,0,0)";
  base.font = { ...base.font, color: STRONGER.dark["#707A86"] };
  for (const axis of ["xaxis", "yaxis"]) base[axis] = { ...base[axis], gridcolor: rule, zerolinecolor: rule };
}

if (!currentTheme()) followTheme(); // one watcher serves all widgets
