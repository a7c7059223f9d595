// Puts figures in one plotly graph, as quickly as each allows.
//
// Half of a full draw goes on the scenery: the axes, the legend and the styles. So a figure that
// differs from the last only in its points is sent as one frame of an animation, which skips them.

import { settledLayout } from "./axes.js";

const PLOTLY_CONFIG = { displayModeBar: false, showTips: false, doubleClick: false, showAxisRangeEntryBoxes: false };
const POINTS_ONLY = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
const POINTS = ["x", "y", "text", "customdata", "width", "base"];
// The settings that such a frame is known to honour. Error bars, for one, would lose their style.
const PLAIN = /^(type|name|uid|meta|mode|line|marker|fill(color)?|text(position|font)|cliponaxis|[xy]axis|showlegend|legendgroup|hover.*)$/;

export class Painter {
  constructor(graph, Plotly) {
    Object.assign(this, { graph, Plotly, queue: Promise.resolve() });
  }

  // In turn: plotly draws a frame a little later, and it could land on the next figure.
  paint(data, layout) {
    const next = () => this.graph.isConnected && this.paintNow(data, layout);
    return (this.queue = this.queue.then(next, next));
  }

  async paintNow(data, layout) {
    const { graph, Plotly, scenery } = this;
    this.scenery = sceneryOf(data, layout);
    const quick = this.scenery === scenery && data.every(isPlain) && this.sceneryIsFixed();
    if (!quick) return Plotly.react(graph, data, layout, PLOTLY_CONFIG);
    await new Promise((drawn) => {
      graph.once("plotly_transitioning", drawn); // its own promise waits for the frame after
      Plotly.animate(graph, { data: data.map(pointsOf) }, POINTS_ONLY).then(drawn, drawn);
    });
  }

  // The graph no longer has the scenery that it was given, as after a zoom by hand.
  forget() {
    this.scenery = null;
  }

  // Whether nothing but the traces themselves depends on their points.
  sceneryIsFixed() {
    const layout = settledLayout(this.graph);
    const axes = Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name)).map((name) => layout[name]);
    const fixed = ({ autorange, type, rangeslider }) => !autorange && type?.endsWith("category") === false && !rangeslider?.visible;
    return axes.every(fixed) && !layout.uniformtext?.mode;
  }
}

function isPlain(trace) {
  const known = (key) => POINTS.includes(key) || PLAIN.test(key);
  return ["scatter", "bar"].includes(trace.type) && Object.keys(trace).every(known);
}

// A trace's arrays.
function pointsOf(trace) {
  return Object.fromEntries(POINTS.filter((key) => typeof trace[key] === "object" && trace[key]).map((key) => [key, trace[key]]));
}

// All of a figure but its points, as text. Their number counts, since new bars would need a style.
function sceneryOf(data, layout) {
  const bare = (trace) => {
    const sizes = Object.entries(pointsOf(trace)).map(([key, points]) => [key, points.length ?? points]);
    return { ...trace, ...Object.fromEntries(sizes) };
  };
  return JSON.stringify([data.map(bare), layout]);
}
