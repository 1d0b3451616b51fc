// Abnormal and wrong beats over the whole recording, with the place of the view.

function drawOverview(recording) {
  const { wrong, ...abnormal } = recording.overview;
  const duration = recording.duration_s;
  const width = duration / wrong.length;
  const x = range(wrong.length).map((bin) => (bin + 0.5) * width);
  const bars = (name, y, color, yaxis) => ({
    type: "bar",
    name,
    x,
    y,
    width,
    yaxis,
    marker: { color, line: { width: 0 } },
    hoverinfo: "skip",
  });
  const traces = Object.entries(abnormal).map(([name, y]) => bars(name, y, colour(name), "y"));
  const tallest = Math.max(1, ...x.map((_, bin) => traces.reduce((sum, { y }) => sum + y[bin], 0)));
  const row = (name, top, domain) =>
    axis({ domain, range: [0, top], tickvals: [top / 2], ticktext: [`${name} `] });
  const layout = {
    margin: { ...timeMargins(), t: 8, b: 22 },
    barmode: "stack",
    plot_bgcolor: colour("faint"),
    xaxis: axis({
      range: [0, duration],
      anchor: "free",
      position: 0,
      ...timeTicks(0, duration, duration),
    }),
    yaxis: row("Abnormal", tallest, [recording.labelled ? 0.36 : 0, 1]),
    annotations: [],
  };
  if (recording.labelled) {
    traces.push(bars("wrong", wrong, colour("wrong-ink"), "y2"));
    layout.yaxis2 = row("Wrong", Math.max(1, ...wrong), [0, 0.3]);
  }
  if (recording.labelled && recording.scored_from_s > duration / 12) {
    const middle = Math.min(recording.scored_from_s, duration) / 2;
    layout.annotations.push({
      x: middle,
      y: 0.15,
      yref: "paper",
      yanchor: "middle",
      text: "unscored",
      showarrow: false,
      font: { size: 10 },
    });
  }
  return plot("overview", traces, layout);
}

// It is no part of the plot, which then need not be drawn again for each page.
function placeCursor(recording, start, span) {
  const { l, r } = timeMargins();
  const pixels = (seconds) =>
    Math.min(seconds / recording.duration_s, 1) * (element("overview").clientWidth - l - r);
  Object.assign(element("cursor").style, {
    left: `${l + pixels(start)}px`,
    width: `${pixels(span)}px`,
  });
}

function timeOfClick(recording, event) {
  const { l, r } = timeMargins();
  const box = element("overview").getBoundingClientRect();
  return clamp((event.clientX - box.left - l) / (box.width - l - r), 0, 1) * recording.duration_s;
}
