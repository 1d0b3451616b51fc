// The plots of the network: energy and receptive fields.

const capitalised = (name) => name[0].toUpperCase() + name.slice(1);

function drawEnergy({ layers, total, paper }) {
  const bars = Object.entries(layers)
    .filter(([, layer]) => layer.energy_uj_per_beat)
    .map(([name, layer]) => [capitalised(name), layer.energy_uj_per_beat, "#8fbfdc"])
    .concat([
      ["All layers", total, colour("S")],
      ["The paper", paper, "#b9c0c9"],
    ]);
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
      for (const i of range(inputs))
        z[top + j][left + i] = weights[(window * inputs + i) * neurons + j];
      dots.x.push(left + inputs - 0.5 + gutter / 3);
      dots.y.push(top + j);
      dots.text.push(
        `Neuron ${window * neurons + j} excites ${data.classes[favours[window * neurons + j]]} most`,
      );
    }
    return {
      text,
      x: left - 0.5,
      y: top - 0.5,
      xanchor: "left",
      yanchor: "bottom",
      showarrow: false,
      font: { size: 11 },
    };
  });
  const heatmap = {
    type: "heatmap",
    z,
    zmin: 0,
    showscale: false,
    hoverongaps: false,
    ygap: rowPixels > 5 ? 1 : 0,
    colorscale: [
      [0, colour("faint")],
      [0.5, "#6f9cbd"],
      [1, "#0b2a4a"],
    ],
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
