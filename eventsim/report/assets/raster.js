// One beat's spikes: a panel a layer, and a dash a spike.

async function drawRaster({ columns, layers, ticks, family_layers, family_ticks, compared }) {
  const spikes = await unpackColumns(columns);
  if (family_layers.length) {
    // Only a huge beat spikes near the start, so the plot begins shortly before the first spike.
    const own = spikes.tick.filter((_, i) => spikes.layer[i] >= family_layers[0].index);
    const span = family_ticks - Math.min(...own, family_ticks - 20);
    const ends = [family_ticks - 1.04 * span, family_ticks + 0.01 * span];
    await drawLayers("family-raster", spikes, family_layers, ends, compared);
  }
  await drawLayers("raster", spikes, layers, [-1, ticks], compared);
}

function drawLayers(id, { tick, layer, neuron, golden, rtl }, layers, ends, compared) {
  const tickPixels = element(id).clientWidth / (ends[1] - ends[0]);
  const halfDash = clamp(0.75 * tickPixels, id === "raster" ? 2.5 : 10, 24) / tickPixels / 2;
  const sides = compared
    ? [
        ["Golden model", golden, halfDash, "golden", 4],
        ["RTL", rtl, halfDash / 2, "ink", 1.8],
      ]
    : [["Golden model", golden, halfDash, "ink", 2]];
  const [gap, top, bottom] = [12, compared ? 34 : 10, 40];
  const heights = layers.map(({ size }) => clamp(20 * Math.sqrt(size), 72, 200));
  const inner = heights.reduce((sum, height) => sum + height + gap, -gap);
  const layout = {
    height: inner + top + bottom,
    margin: { l: 56, r: 8, t: top, b: bottom },
    plot_bgcolor: colour("faint"),
    showlegend: compared,
    legend: {
      orientation: "h",
      x: 0,
      y: 1,
      yanchor: "bottom",
      itemclick: false,
      itemdoubleclick: false,
    },
    xaxis: axis({ range: ends, anchor: "free", position: 0, title: { text: "Tick" } }),
    shapes: [],
  };
  const differences = [];
  let above = 0;
  layers.forEach(({ index, name, size }, row) => {
    const suffix = row ? row + 1 : "";
    const lettered = name === "Output" && size <= data.classes.length;
    layout[`yaxis${suffix}`] = axis({
      domain: [Math.max(1 - (above + heights[row]) / inner, 0), 1 - above / inner],
      range: [size * 1.03 - 0.5, size * -0.03 - 0.5],
      title: { text: name, font: { size: 13, color: colour("ink") } },
      ...(lettered ? { tickvals: range(size), ticktext: [...data.classes] } : { nticks: 4 }),
    });
    above += heights[row] + gap;

    const spikes = range(tick.length).filter((i) => layer[i] === index);
    // Thousands of markers would slow the whole page, and one path does not.
    for (const [, has, half, tone, width] of sides) {
      const dash = (i) => `M${tick[i] - half},${neuron[i]}H${tick[i] + half}`;
      layout.shapes.push({
        type: "path",
        yref: `y${suffix}`,
        path:
          spikes
            .filter((i) => has[i])
            .map(dash)
            .join("") || "M0,0",
        line: { color: colour(tone), width },
      });
    }
    const differing = spikes.filter((i) => compared && golden[i] !== rtl[i]);
    differences.push({
      name: "Differs",
      mode: "markers",
      yaxis: `y${suffix}`,
      cliponaxis: false,
      showlegend: differing.length > 0 && !differences.some((each) => each.showlegend),
      marker: { color: colour("failed"), size: 14, symbol: "circle-open", line: { width: 1.5 } },
      x: differing.map((i) => tick[i]),
      y: differing.map((i) => neuron[i]),
      text: differing.map((i) => (golden[i] > rtl[i] ? "golden model" : "RTL")),
      hovertemplate: `${name} neuron %{y}, tick %{x}: only in the %{text}<extra></extra>`,
    });
  });
  const key = sides.map(([name, , , tone, width]) => ({
    name,
    x: [null],
    y: [null],
    mode: "lines",
    line: { color: colour(tone), width },
  }));
  return plot(id, [...key, ...differences], layout);
}
