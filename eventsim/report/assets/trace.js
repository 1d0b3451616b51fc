// The ECG in view, under a row of the classes given and a row of the reference.

const TINTED_S = [-0.1, 0.3];
const LEAST_PIXELS_A_LETTER = 17;
const LEAST_HEIGHT_MV = 1;
const timeMargins = () => ({ l: 68, r: isNarrow() ? 4 : 16 });

const letterOf = (index) => (index === NO_BEAT ? "–" : data.classes[index]);
const colourOf = (index) => colour(data.classes[index] ?? "ink");

function describe(recording, mark) {
  const [given, reference] = [recording.marks.given[mark], recording.marks.reference[mark]];
  const words = [given === NO_BEAT ? "missed" : `classed ${letterOf(given)}`];
  if (recording.marks.family?.[mark]) words.push(`family ${recording.marks.family[mark]}`);
  if (reference === NO_BEAT) words.push("no reference beat");
  else if (reference >= 0) words.push(`reference ${letterOf(reference)}`);
  return `${clock(recording.times[mark], 1)}, ${words.join(", ")}`;
}

function classRow(recording, marks, column, row, lettered) {
  const classes = recording.marks[column];
  const shown = marks.filter((mark) => classes[mark] >= 0);
  const color = shown.map((mark) => colourOf(classes[mark]));
  return {
    name: column,
    yaxis: "y2",
    mode: lettered ? "text" : "markers",
    x: shown.map((mark) => recording.times[mark]),
    y: shown.map(() => row),
    text: shown.map((mark) => letterOf(classes[mark])),
    textfont: { color, size: 15, weight: shown.map((mark) => (classes[mark] ? 700 : 400)) },
    marker: {
      symbol: "line-ns",
      size: shown.map((mark) => (classes[mark] ? 14 : 5)),
      line: { color, width: 1.5 },
    },
    hovertext: shown.map((mark) => describe(recording, mark)),
    hoverinfo: "text",
  };
}

function familyRow(recording, marks, row, lettered) {
  const shown = lettered ? marks.filter((mark) => recording.marks.family[mark]) : [];
  return {
    name: "family",
    yaxis: "y2",
    mode: "text",
    x: shown.map((mark) => recording.times[mark]),
    y: shown.map(() => row),
    text: shown.map((mark) => String(recording.marks.family[mark])),
    hoverinfo: "skip",
  };
}

// The signal, and over it each abnormal beat's part in its class's colour.
function signalLines(recording, marks, signal) {
  const line = (name, color, width) => ({
    name,
    x: [],
    y: [],
    mode: "lines",
    line: { color, width },
    hoverinfo: "skip",
  });
  const tints = [...data.classes].map((letter) => line(letter, colour(letter), 1.8));
  let first = 0;
  for (const mark of marks) {
    const given = recording.marks.given[mark];
    if (given === 0 || given === NO_BEAT) continue;
    const [start, stop] = TINTED_S.map((offset) => recording.times[mark] + offset);
    while (signal.x[first] < start) first++;
    let last = first;
    while (signal.x[last] < stop) last++;
    tints[given].x.push(...signal.x.slice(first, last), stop);
    tints[given].y.push(...signal.y.slice(first, last), null);
  }
  return [{ ...line("signal", colour("ink"), 1.1), x: signal.x, y: signal.y }, ...tints.slice(1)];
}

function heightInView(signal, start, stop) {
  const values = signal.y.filter(
    (y, i) => y !== null && signal.x[i] >= start && signal.x[i] <= stop,
  );
  const low = values.reduce((a, b) => Math.min(a, b), values[0] ?? 0);
  const high = values.reduce((a, b) => Math.max(a, b), low);
  const pad = Math.max((LEAST_HEIGHT_MV - high + low) / 2, 0.05 * (high - low));
  return [Math.floor((low - pad) * 4) / 4, Math.ceil((high + pad) * 4) / 4];
}

async function drawTrace(recording, start, span, chosen) {
  const stop = start + span;
  // What lies just outside is drawn too, for dragging to reveal.
  const spare = Math.min(span, 20);
  const [from, to] = [start - spare, stop + spare];
  const signal = await recording.signal(from, to);
  const marks = recording.marksIn(from, to);
  const pixels = element("trace").clientWidth - timeMargins().l;
  const lettered = recording.marksIn(start, stop).length * LEAST_PIXELS_A_LETTER < pixels;
  const rows = recording.labelled ? { given: "Class", reference: "Reference" } : { given: "Class" };
  if (recording.marks.family) rows.family = "Family";

  const around = (mark) => TINTED_S.map((offset) => recording.times[mark] + 1.2 * offset - 0.02);
  const shaded = [
    ...recording.unreadable.filter(([a, b]) => b > from && a < to),
    ...signal.leftOut.map((ends) => [...ends, "left out of this file"]),
  ];
  const shapes = [
    ...shaded.map(([a, b]) => band(a, b, colour("rule"), { opacity: 0.6 })),
    ...marks
      .filter((mark) => recording.marks.wrong[mark])
      .map((mark) => band(...around(mark), colour("wrong"), { opacity: 0.55 })),
  ];
  const annotations = shaded
    .map(([a, b, text]) => [Math.max(a, start), Math.min(b, stop), text])
    .filter(([a, b]) => b - a > span / 12)
    .map(([a, b, text]) => ({ x: (a + b) / 2, y: 0.72, yref: "paper", text, showarrow: false }));
  if (chosen !== null) {
    const x = recording.times[chosen];
    annotations.push({ x, y: 1, yref: "paper", yanchor: "bottom", text: "▼", showarrow: false });
  }
  if (recording.isCoarse(start, stop)) {
    const corner = {
      x: 1,
      y: 0,
      xref: "paper",
      yref: "paper",
      xanchor: "right",
      yanchor: "bottom",
    };
    annotations.push({ ...corner, text: "reduced detail", showarrow: false, bgcolor: "#fff" });
  }
  const rowCount = Object.keys(rows).length;
  const traces = [
    ...signalLines(recording, marks, signal),
    ...Object.keys(rows).map((column, row) =>
      column === "family"
        ? familyRow(recording, marks, row, lettered)
        : classRow(recording, marks, column, row, lettered),
    ),
  ];
  await plot("trace", traces, {
    margin: { ...timeMargins(), t: 18, b: 24 },
    dragmode: "pan",
    shapes,
    annotations,
    xaxis: axis({
      range: [start, stop],
      fixedrange: false,
      showgrid: true,
      ...timeTicks(from, to, span),
    }),
    yaxis: axis({
      domain: [0, 0.96 - 0.08 * rowCount],
      range: heightInView(signal, start, stop),
      showgrid: true,
      ticksuffix: " mV ",
      nticks: 7,
    }),
    yaxis2: axis({
      domain: [1 - 0.08 * rowCount, 1],
      range: [rowCount - 0.5, -0.5],
      tickvals: range(rowCount),
      ticktext: Object.values(rows).map((name) => `${name} `),
    }),
  });
}
