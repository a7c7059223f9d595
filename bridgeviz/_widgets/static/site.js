// What a page under Voilà needs once, whichever widgets it holds: the way to the other pages, and
// a kernel that stops when the tab closes.

const SITE_PAGES = {
  dashboard: "Dashboard",
  idea: "Idea",
  explorer: "Explorer",
  paper: "Paper",
  stress: "Barriers",
  backtest: "Backtest",
};
const SITE_STYLE = `
:root { --bv-nav: 30px; }
#bv-nav {
  display: flex !important; gap: 0 22px; box-sizing: border-box; height: var(--bv-nav); padding: 0 20px;
  overflow-x: auto; background: #1c2733; font: 12.5px/30px Inter, system-ui, sans-serif; white-space: nowrap;
}
#bv-nav a { color: #b9c4cf; text-decoration: none; }
#bv-nav a:is(:hover, [aria-current]) { color: white; }
#bv-nav a[aria-current] { box-shadow: inset 0 -2px #56b4e9; }
#bv-nav a:focus-visible { outline: 2px solid #56b4e9; outline-offset: -2px; }
body.jp-Notebook:has(#bv-nav), #rendered_cells:has(> #bv-nav) { padding: 0 !important; }
@media (max-width: 480px) { #bv-nav { justify-content: space-between; gap: 0 10px; padding: 0 12px; } }`;

export function pageConfig() {
  return JSON.parse(document.getElementById("jupyter-config-data").textContent);
}

// Our own server has a page at NAME. Any other Voilà has it at voila/render/FOLDER/NAME.ipynb, if it
// serves a folder at all. Returns null where there are no other pages to go to.
export function whereInSite() {
  if (!document.getElementById("rendered_cells")) return null;
  const base = pageConfig().baseUrl;
  const served = document.getElementById("bv-plotly")?.dataset.page;
  if (served) return { page: served, address: (name) => (name === "dashboard" ? base : base + name) };
  const path = location.pathname.slice(base.length);
  const [, folder, page] = path.match(/^voila\/render\/(.*\/)?(\w+)\.ipynb$/) ?? [];
  if (!(page in SITE_PAGES)) return null;
  return { page, address: (name) => `${name}.ipynb`, listing: `${base}voila/api/contents/${folder ?? ""}` };
}

async function showNavigation(cells, { page, address, listing }) {
  const nav = Object.assign(document.createElement("nav"), { id: "bv-nav", ariaLabel: "Pages" });
  const style = Object.assign(document.createElement("style"), { textContent: SITE_STYLE });
  document.head.append(style);
  cells.prepend(nav);
  let names = Object.keys(SITE_PAGES);
  if (listing) {
    // A notebook that was copied out alone has no other pages beside it.
    const { content } = await fetch(listing).then((reply) => reply.json());
    names = names.filter((name) => content.some((file) => file.name === `${name}.ipynb`));
  }
  for (const name of names) {
    const link = Object.assign(document.createElement("a"), { href: address(name), textContent: SITE_PAGES[name] });
    link.dataset.page = name;
    if (name === page) link.ariaCurrent = "page";
    nav.append(link);
  }
  keepScenarios(nav, page, address);
  if (names.length < 2) for (const node of [nav, style]) node.remove();
}

// A page's scenario is in its query, so each link leads back to the query that its page was left
// with. An uploaded file is in no query: while there is one, other pages open in a new tab.
function keepScenarios(nav, page, address) {
  const key = (name) => `bridgeviz ${new URL(address(name), location.href).pathname}`;
  const aim = () => {
    const query = new URLSearchParams(location.search);
    query.delete("token");
    sessionStorage[key(page)] = query;
    for (const link of nav.children) {
      link.search = sessionStorage[key(link.dataset.page)] ?? "";
      link.target = document.querySelector(".bv-page[data-has-file=true]") ? "_blank" : "";
    }
  };
  for (const type of ["click", "auxclick", "contextmenu"]) nav.addEventListener(type, aim);
  addEventListener("pagehide", aim);
}

// Voilà's page asks for its kernel to be stopped as it closes, and repeats the _xsrf cookie to show
// that the request is its own. But Voilà never sets that cookie, so the request is refused.
function letKernelStop(base) {
  if (/\b_xsrf=/.test(document.cookie)) return;
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const token = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store needs HTTPS
  document.cookie = `_xsrf=${token}; path=${base}; SameSite=Strict`;
}

// What a screen reader needs, and neither Voilà nor ipywidgets gives: one main landmark, and names
// for stock sliders. Widgets come and go, so this is done again whenever the page has changed.
function nameParts(cells) {
  const own = cells.querySelector("main");
  cells.role = own ? null : "main";
  if (own) for (const text of cells.querySelectorAll(".jp-MarkdownOutput")) Object.assign(text, { role: "region", ariaLabel: text.querySelector("h1, h2, h3")?.firstChild.textContent });
  for (const slider of cells.querySelectorAll(".widget-slider")) {
    const name = slider.querySelector(".widget-label")?.textContent;
    for (const part of slider.querySelectorAll(".noUi-handle")) part.ariaLabel = name;
    for (const part of slider.querySelectorAll(".widget-readout")) Object.assign(part, { role: "textbox", ariaLabel: name });
  }
}

function keepPartsNamed(cells) {
  let timer;
  const soon = () => (timer ??= setTimeout(() => { timer = null; nameParts(cells); }, 200));
  new MutationObserver(soon).observe(cells, { childList: true, subtree: true });
  soon();
}

export function joinSite() {
  const cells = document.getElementById("rendered_cells");
  if (!cells || cells.dataset.bvJoined) return;
  cells.dataset.bvJoined = "true";
  letKernelStop(pageConfig().baseUrl);
  keepPartsNamed(cells);
  const where = whereInSite();
  if (where) showNavigation(cells, where);
}
