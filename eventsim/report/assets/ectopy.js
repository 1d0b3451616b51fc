// The sums of jobs/ectopy.py, done again for classes that the reader's names have changed.

const fixed = (value, decimals) =>
  value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

// Every unbroken series of two or more beats of one class, by its letter.
function inARow({ samples, gaps }, classes, rate_hz) {
  const rows = Object.fromEntries([...data.classes].map((letter) => [letter, []]));
  const [afterGap, longest] = [new Set(gaps), data.naming.max_interval_s * rate_hz];
  for (let i = 1, first = 0; i <= classes.length; i++) {
    const near = samples[i] - samples[i - 1] <= longest && !afterGap.has(i);
    if (classes[i] === classes[first] && near) continue;
    if (i - first > 1) {
      const [start, seconds] = [samples[first], samples[i - 1] - samples[first]];
      const row = { beats: i - first, start: start / rate_hz, seconds: seconds / rate_hz };
      rows[data.classes[classes[first]]].push(row);
    }
    first = i;
  }
  return rows;
}

function runRow({ beats, start, seconds }) {
  const row = document.createElement("tr");
  const link = Object.assign(document.createElement("button"), { className: "link" });
  link.dataset.time = start;
  link.textContent = `${Math.round(start) < 3600 ? "0:" : ""}${clock(start).padStart(5, "0")}`;
  const cells = [link, tally(beats), fixed(seconds, 1), fixed((60 * (beats - 1)) / seconds, 0)];
  for (const cell of cells) row.insertCell().append(cell);
  return row;
}

function showSums(beats, classes, rate_hz) {
  const counts = Object.fromEntries([...data.classes].map((letter) => [letter, 0]));
  for (const each of classes) counts[data.classes[each]]++;
  counts.ectopic = counts.S + counts.V + counts.F;
  const [rows, told, sums] = [inARow(beats, classes, rate_hz), classes.length - counts.Q, {}];
  for (const [name, count] of Object.entries(counts)) {
    sums[name] = tally(count);
    sums[`burden-${name}`] = told ? fixed((100 * count) / told, 2) : "–";
    sums[`couplets-${name}`] = tally(rows[name]?.filter((row) => row.beats === 2).length ?? 0);
  }
  for (const [key, letter] of Object.entries({ v_runs: "V", q_stretches: "Q" })) {
    const runs = rows[letter].filter((row) => row.beats >= data.naming.run_beats);
    const total = (what) => runs.reduce((sum, run) => sum + run[what], 0);
    const extent = `, with ${tally(total("beats"))} beats in ${fixed(total("seconds"), 1)} s`;
    sums[key] = tally(runs.length) + (runs.length ? extent : "");
    const longest = runs.sort((a, b) => b.beats - a.beats).slice(0, data.runs_shown);
    document.querySelector(`#${key} tbody`).replaceChildren(...longest.map(runRow));
  }
  for (const place of document.querySelectorAll("[data-sum]")) {
    place.textContent = sums[place.dataset.sum];
  }
  element("q-headline")?.toggleAttribute("hidden", !counts.Q);
}
