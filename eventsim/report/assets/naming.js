// Naming families: the page relabels their beats, and offers the file for `classify --names`.

class Naming {
  // By family. Those that the network was taught start as chosen, even without a card.
  names = { ...data.naming.names };

  static async open(viewer) {
    const naming = Object.assign(new Naming(), { viewer });
    if (!data.naming.beats) return naming;
    const beats = (naming.beats = await unpackColumns(data.naming.beats));
    const { marks, overview } = viewer.recording;
    naming.beatOf = marks.samples.map((sample, mark) =>
      marks.given[mark] === NO_BEAT ? -1 : placeIn(beats.samples, sample),
    );
    naming.original = structuredClone({ wrong: marks.wrong, overview });
    marks.family = naming.beatOf.map((beat) => beats.families[beat] ?? 0);
    return naming;
  }

  // The families whose names the network has not been taught, each with its class's index.
  untaught() {
    const fresh = Object.entries(this.names).filter(([key, to]) => data.naming.names[key] !== to);
    return new Map(fresh.map(([family, to]) => [Number(family), data.classes.indexOf(to)]));
  }

  // As in jobs/naming.py, a name tells of shape, so an early beat may stay S in a family named N.
  relabelled() {
    const { classes, families, early } = this.beats;
    const [names, N, S] = [this.untaught(), data.classes.indexOf("N"), data.classes.indexOf("S")];
    return classes.map((given, beat) => {
      const name = names.get(families[beat]) ?? given;
      return name === N && given === S && early[beat] ? S : name;
    });
  }

  async relabel() {
    const { viewer, beats } = this;
    const classes = this.relabelled();
    this.relabelViewer(classes);
    this.relabelCards(classes);
    showSums(beats, classes, viewer.recording.rate_hz);
    element("preview").hidden = !this.untaught().size;
    viewer.chosen = null;
    await drawOverview(viewer.recording);
  }

  relabelViewer(classes) {
    const { recording } = this.viewer;
    const { marks, times } = recording;
    const overview = (recording.overview = structuredClone(this.original.overview));
    const length = Math.round(recording.duration_s * recording.rate_hz);
    const count = (kind, sample, change) => {
      const bins = overview[kind];
      if (bins) bins[Math.floor((sample * bins.length) / length)] += change;
    };
    this.beats.classes.forEach((before, beat) => {
      if (classes[beat] === before) return;
      count(data.classes[before], this.beats.samples[beat], -1);
      count(data.classes[classes[beat]], this.beats.samples[beat], 1);
    });
    this.beatOf.forEach((beat, mark) => {
      if (beat < 0) return;
      const [reference, wasWrong] = [marks.reference[mark], this.original.wrong[mark]];
      const scored = wasWrong || (reference >= 0 && times[mark] >= recording.scored_from_s);
      const changed = classes[beat] !== this.beats.classes[beat];
      marks.given[mark] = classes[beat];
      marks.wrong[mark] = changed && scored ? classes[beat] !== reference : wasWrong;
      count("wrong", marks.samples[mark], marks.wrong[mark] - wasWrong);
    });
    recording.findStops();
  }

  relabelCards(classes) {
    const cards = [...document.querySelectorAll("#families select")].map((select) => ({
      family: Number(select.name),
      card: select.closest(".card"),
    }));
    const counts = new Map(cards.map(({ family }) => [family, [...data.classes].map(() => 0)]));
    this.beats.families.forEach((family, beat) => {
      if (counts.has(family)) counts.get(family)[classes[beat]]++;
    });
    for (const { family, card } of cards) {
      const own = counts.get(family);
      card.className = `card ${data.classes[own.indexOf(Math.max(...own))]}`;
      card.querySelectorAll(".counts > span").forEach((entry, index) => {
        entry.hidden = !own[index];
        entry.lastElementChild.textContent = tally(own[index]);
      });
    }
  }

  download() {
    const rows = Object.entries(this.names).map((row) => row.join(","));
    const text = [`# numbering ${data.naming.key}`, "family,class", ...rows, ""].join("\n");
    const href = `data:text/csv,${encodeURIComponent(text)}`;
    Object.assign(document.createElement("a"), { href, download: data.naming.file }).click();
  }

  listen() {
    const offer = () => (element("download").disabled = !Object.keys(this.names).length);
    offer();
    element("download").addEventListener("click", () => this.download());
    element("families").addEventListener("change", ({ target }) => {
      if (target.value) this.names[target.name] = target.value;
      else delete this.names[target.name];
      offer();
      if (this.beats) this.viewer.act(() => this.relabel());
    });
  }
}
