// Part of the served paper's HTML, after card.js and the scripts that it needs. It shows the text and
// the first card as they arrive, long before Voilà has started. That card's output carries its first
// view: see card.py.

import { CardBox } from "./card.js";
import { element } from "./mount.js";
import { joinSite, pageConfig } from "./site.js";

const CELLS = document.getElementById("rendered_cells");

function showFirstCard() {
  const outputs = [...CELLS.querySelectorAll("script[type*=cell-output]")];
  const output = outputs.find((one) => one.nextSibling && one.text.includes('"bv-early"')); // a whole one
  if (!output) return;
  ARRIVALS.disconnect();
  const { about, messages } = JSON.parse(JSON.parse(output.text).metadata["bv-early"]);
  const host = element("div", "bv-early", null);
  output.closest(".jp-Cell").prepend(host);
  window.bridgevizEarlyCard = new CardBox(about, host);
  for (const message of messages) window.bridgevizEarlyCard.hear(message);
}

// Voilà moves the cells into its shell as it starts, which would send a reader back to the top.
function keepPlace() {
  let place = 0;
  CELLS.addEventListener("scroll", () => (place = CELLS.scrollTop));
  new MutationObserver(() => (CELLS.scrollTop = place)).observe(CELLS.parentElement, { childList: true });
}

// A reader can follow a link before there is a websocket whose closing would free their place.
function sayFarewell() {
  const { baseUrl, kernelId } = pageConfig();
  navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`);
}

const ARRIVALS = new MutationObserver(showFirstCard);
ARRIVALS.observe(CELLS, { childList: true, subtree: true });
addEventListener("load", () => ARRIVALS.disconnect());
addEventListener("beforeunload", sayFarewell);
joinSite();
document.body.classList.add("bv-cards");
showFirstCard();
keepPlace();
