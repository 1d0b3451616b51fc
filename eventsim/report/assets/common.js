// What all plots share. Text from files goes only into `textContent`, never to Plotly or into HTML.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const style = getComputedStyle(document.body);
const colour = (name) => style.getPropertyValue(`--${name}`).trim();
const range = (length) => Array.from({ length }, (_, index) => index);
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const tally = (count) => count.toLocaleString("en");
const isNarrow = () => document.body.clientWidth < 600;

// The index of the first of the sorted `values` that is no less than `value`.
function placeIn(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Undoes `pack` of packing.py.
async function unpack(text) {
  const bytes = await inflate(text);
  const width = bytes[0];
  const values = new Float64Array((bytes.length - 1) / width);
  for (let i = 0, value = 0; i < values.length; i++) {
    let folded = 0;
    for (let place = width - 1; place >= 0; place--) {
      folded = folded * 256 + bytes[1 + place * values.length + i];
    }
    values[i] = value += folded % 2 ? -(folded + 1) / 2 : folded / 2;
  }
  return values;
}

async function unpackColumns(columns) {
  const entries = Object.entries(columns).map(async ([name, text]) => [name, await unpack(text)]);
  return Object.fromEntries(await Promise.all(entries));
}

function clock(seconds, decimals = 0) {
  const rounded = Number(seconds.toFixed(decimals));
  const hours = Math.floor(rounded / 3600);
  const minutes = String(Math.floor(rounded / 60) % 60);
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  return hours ? `${hours}:${minutes.padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}

const TIME_STEPS_S = [0.2, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800].concat(
  [1, 2, 6, 12, 24, 72, 240, 720].map((hours) => hours * 3600),
);

// Ticks from `start` to `stop`, spaced for a plot that shows `span` seconds.
function timeTicks(start, stop, span) {
  const most = isNarrow() ? 5 : 12;
  const step = TIME_STEPS_S.find((each) => span / each <= most) ?? span;
  const first = Math.ceil(Math.max(start, 0) / step);
  const tickvals = range(Math.floor(stop / step) - first + 1).map((i) => (first + i) * step);
  return { tickvals, ticktext: tickvals.map((time) => clock(time, step < 1 ? 1 : 0)) };
}

const axis = (options) => ({
  fixedrange: true,
  zeroline: false,
  showgrid: false,
  gridcolor: colour("rule"),
  ...options,
});

// A rectangle of full height behind the data.
const band = (x0, x1, fillcolor, options) => ({
  type: "rect",
  yref: "paper",
  y0: 0,
  y1: 1,
  x0,
  x1,
  fillcolor,
  layer: "below",
  line: { width: 0 },
  ...options,
});

function plot(id, traces, layout) {
  const common = {
    width: element(id).clientWidth,
    height: element(id).clientHeight,
    font: { family: style.fontFamily, size: 12, color: colour("muted") },
    hoverlabel: { bgcolor: "#fff", bordercolor: colour("rule"), font: { color: colour("ink") } },
    showlegend: false,
    dragmode: false,
  };
  const config = { displayModeBar: false, doubleClick: false, showTips: false };
  return Plotly.react(id, traces, { ...common, ...layout }, config);
}
