// Where a graph has put its two axes, and the way between data and pixels.
//
// plotly tells neither in public. Its `_fullLayout` is asked first. Without that, the ranges are
// those that it writes back into `layout`, and the margins are held to what the figure asks for.

const MARGIN = { l: 80, r: 80, t: 100, b: 80 }; // plotly's defaults

// Plotly reads a date with no zone as it is written, and so must we.
function milliseconds(date) {
  if (typeof date !== "string") return Number(date);
  return Date.parse(date.length > 10 ? `${date.replace(" ", "T").replace(/T\d\d$/, "$&:00")}Z` : date);
}

// A "place" grows evenly along the axis: it is a logarithm on a log axis, and milliseconds for a date.
class Axis {
  // `first` and `last` are the pixels at the two ends of the range.
  constructor({ type, range }, first, last) {
    Object.assign(this, { type, range: [...range], first, last });
    this.ends = this.places(range);
  }

  places(range) {
    return range.map(this.type === "date" ? milliseconds : Number);
  }

  rangeOf(places) {
    return this.type === "date" ? places.map((ms) => new Date(ms).toISOString().slice(0, -1)) : places;
  }

  toPixel(value) {
    const [from, to] = this.ends;
    const [place] = this.type === "log" ? [Math.log10(Math.max(value, Number.MIN_VALUE))] : this.places([value]);
    return this.first + ((place - from) / (to - from)) * (this.last - this.first);
  }

  toData(pixel) {
    const [from, to] = this.ends;
    const place = from + ((pixel - this.first) / (this.last - this.first)) * (to - from);
    return this.type === "log" ? 10 ** place : place;
  }
}

export function settledLayout(graph) {
  return graph._fullLayout ?? graph.layout ?? {};
}

// Whether plotly has drawn axes without saying where. Its margins must not then grow by themselves.
export function hidesItsAxes(graph) {
  const { xaxis } = settledLayout(graph);
  return Boolean(xaxis) && !(xaxis._offset + xaxis._length >= 0);
}

// The pixels at which the axes start, and their lengths.
function extents(graph) {
  const { xaxis, yaxis, margin, template, width, height } = settledLayout(graph);
  if (!hidesItsAxes(graph)) return [xaxis._offset, xaxis._length, yaxis._offset, yaxis._length];
  const { l, r, t, b } = { ...MARGIN, ...template?.layout?.margin, ...margin };
  const [[left, right], [bottom, top]] = [xaxis, yaxis].map(({ domain }) => domain ?? [0, 1]);
  const [across, down] = [width - l - r, height - t - b];
  return [l + left * across, (right - left) * across, t + (1 - top) * down, (top - bottom) * down];
}

// Null if there are none, as in a pie.
export function axesOf(graph) {
  const { xaxis, yaxis } = settledLayout(graph);
  if (!xaxis?.range || !yaxis?.range) return null;
  const [left, width, top, height] = extents(graph);
  return { xaxis: new Axis(xaxis, left, left + width), yaxis: new Axis(yaxis, top + height, top) };
}

// Whether two ranges of the named axis have any part in common.
export function overlap(graph, name, ...ranges) {
  const axis = new Axis({ type: settledLayout(graph)[name]?.type, range: ranges[0] });
  const [one, other] = ranges.map((range) => axis.places(range));
  return Math.min(...one) < Math.max(...other) && Math.min(...other) < Math.max(...one);
}
