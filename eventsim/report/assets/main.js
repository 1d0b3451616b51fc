// Start the plotting library, draw everything, and draw it again when the width changes.

const SETTLE_MS = 150;

function complain(error) {
  element("trouble").textContent = `A plot could not be drawn (${error}). Try a newer browser.`;
  element("trouble").hidden = false;
  console.error(error);
}

async function drawNetwork() {
  const plots = { energy: drawEnergy, raster: drawRaster, fields: drawFields };
  for (const [id, draw] of Object.entries(plots)) if (element(id)) await draw(data[id]);
}

async function main() {
  const script = document.createElement("script");
  script.textContent = new TextDecoder().decode(await inflate(element("library").textContent));
  document.head.append(script);

  element("record").append(...data.records.map(({ name }) => new Option(name)));
  const viewer = new Viewer();
  await viewer.act(async () => {
    await viewer.open(0);
    if (data.naming) (await Naming.open(viewer)).listen();
  });
  viewer.listen();
  await drawNetwork();
  document.body.dataset.drawn = "true";

  const redraw = () => drawOverview(viewer.recording).then(drawNetwork);
  let [width, timer] = [innerWidth, null];
  addEventListener("resize", () => {
    // A phone also resizes when its address bar slides away.
    if (innerWidth === width) return;
    width = innerWidth;
    clearTimeout(timer);
    timer = setTimeout(() => viewer.act(redraw), SETTLE_MS);
  });
}

main().catch(complain);
