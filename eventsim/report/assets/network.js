// The plots of the network: energy, one beat's spikes, and receptive fields.

const capitalised = (name) => name[0].toUpperCase() + name.slice(1);

function drawEnergy({ layers, total, paper }) {
  const bars = Object.entries(layers)
    .filter(([, layer]) => layer.energy_uj_per_beat)
    .map(([name, layer]) => [capitalised(name), layer.energy_uj_per_beat, "#8fbfdc"])
    .concat([["All layers", total, colour("S")], ["The paper", paper, "#b9c0c9"]]);
  const trace = {
    type: "bar",
    orientation: "h",
    y: bars.map(([name]) => `${name} `),
    x: bars.map(([, energy]) => energy),
    text: bars.map(([, energy]) => `${energy.toFixed(energy < 1 ? 4 : 2)} µJ`),
    marker: { color: bars.map(([, , color]) => color) },
    textposition: "outside",
    cliponaxis: false,
    hoverinfo: "skip",
  };
  return plot("energy", [trace], {
    margin: { l: 76, r: 64, t: 0, b: 8 },
    xaxis: axis({ visible: false, range: [0, Math.max(total, paper)] }),
    yaxis: axis({ autorange: "reversed" }),
  });
}

async function drawRaster({ columns, layers, ticks, compared }) {
  const { tick, layer, neuron, golden, rtl } = await unpackColumns(columns);
  const length = clamp((0.7 * element("raster").clientWidth) / ticks, 3, 22);
  const dash = (name, size, width) => ({ symbol: "line-ew", size, line: { color: colour(name), width } });
  const kinds = [
    ["Golden model", (i) => golden[i], compared ? dash("golden", length, 3.5) : dash("ink", length, 2)],
    ["RTL", (i) => rtl[i], dash("ink", 0.45 * length, 1.8)],
    ["Differs", (i) => compared && golden[i] !== rtl[i],
      { color: colour("failed"), size: 13, symbol: "square-open", line: { width: 1.5 } }],
  ];
  const [gap, top, bottom] = [12, compared ? 34 : 10, 40];
  const heights = layers.map(({ size }) => clamp(20 * Math.sqrt(size), 72, 200));
  const inner = heights.reduce((sum, height) => sum + height + gap, -gap);
  const layout = {
    height: inner + top + bottom,
    margin: { l: 56, r: 8, t: top, b: bottom },
    plot_bgcolor: colour("faint"),
    showlegend: compared,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant" },
    xaxis: axis({ range: [-1, ticks], anchor: "free", position: 0, title: { text: "Tick" } }),
  };
  const traces = [];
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
    for (const [kind, has, marker] of kinds) {
      const spikes = range(tick.length).filter((i) => layer[i] === index && has(i));
      if (!spikes.length && kind !== kinds[0][0]) continue;
      traces.push({
        name: kind, legendgroup: kind, mode: "markers", marker, yaxis: `y${suffix}`,
        showlegend: spikes.length > 0 && !traces.some((each) => each.name === kind && each.showlegend),
        x: spikes.map((i) => tick[i]),
        y: spikes.map((i) => neuron[i]),
        hovertemplate: `${name} neuron %{y}, tick %{x}<extra></extra>`,
      });
    }
  });
  return plot("raster", traces, layout);
}

// All windows are tiles of one heat map, with empty cells between them for titles and dots.
async function drawFields({ windows, inputs, neurons, percent, favours }) {
  const weights = await unpack(percent);
  const width = element("fields").clientWidth;
  const rows = Math.ceil(windows.length / clamp(Math.floor(width / 165), 1, 6));
  const columns = Math.ceil(windows.length / rows);
  const rowPixels = clamp(90 / neurons, 1, 16);
  const [titleRows, gutter] = [Math.ceil(36 / rowPixels), Math.ceil(inputs / 6)];
  const [tileWidth, tileHeight] = [inputs + gutter, neurons + titleRows];
  const z = range(rows * tileHeight).map(() => Array(columns * tileWidth).fill(null));
  const dots = { x: [], y: [], text: [] };
  const annotations = windows.map((text, window) => {
    const left = (window % columns) * tileWidth;
    const top = Math.floor(window / columns) * tileHeight + titleRows;
    for (const j of range(neurons)) {
      for (const i of range(inputs)) z[top + j][left + i] = weights[(window * inputs + i) * neurons + j];
      dots.x.push(left + inputs - 0.5 + gutter / 3);
      dots.y.push(top + j);
      dots.text.push(`Neuron ${window * neurons + j} excites ${data.classes[favours[window * neurons + j]]} most`);
    }
    return {
      text, x: left - 0.5, y: top - 0.5, xanchor: "left", yanchor: "bottom", showarrow: false,
      font: { size: 11 },
    };
  });
  const heatmap = {
    type: "heatmap", z, zmin: 0, showscale: false, hoverongaps: false, ygap: rowPixels > 5 ? 1 : 0,
    colorscale: [[0, colour("faint")], [0.5, "#6f9cbd"], [1, "#0b2a4a"]],
    hovertemplate: "%{z} % of the greatest weight<extra></extra>",
  };
  const marker = { color: favours.map(colourOf), size: Math.min(rowPixels, 8) };
  return plot("fields", [heatmap, { ...dots, mode: "markers", marker, hoverinfo: "text" }], {
    height: z.length * rowPixels,
    margin: { l: 0, r: 0, t: 0, b: 0 },
    annotations,
    xaxis: axis({ visible: false, range: [-0.5, z[0].length - 0.5] }),
    yaxis: axis({ visible: false, range: [z.length - 0.5, -0.5] }),
  });
}
