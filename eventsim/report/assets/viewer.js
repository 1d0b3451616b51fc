// The ECG viewer's state and controls.

const SPANS_S = [1, 2, 4, 10, 20, 60, 180];
const KINDS = ["abnormal", "wrong"];

class Viewer {
  span = isNarrow() ? 4 : 10;
  start = 0;
  // The mark that was last jumped to, and the kind of jump.
  chosen = null;
  kind = null;
  queue = Promise.resolve();
  waiting = 0;

  // Changes apply in order. Drawing is skipped while more of them wait, as when a key is held.
  act(change) {
    this.waiting++;
    element("ecg").ariaBusy = "true";
    this.queue = this.queue
      .then(async () => {
        this.waiting--;
        await change();
        if (!this.waiting) await this.draw();
        element("ecg").ariaBusy = String(this.waiting > 0);
      })
      .catch(complain);
    return this.queue;
  }

  async open(index) {
    const recording = (this.recording = await Recording.open(data.records[index]));
    element("record").selectedIndex = index;
    element("reductions").textContent = recording.note;
    element("wrong-jumps").hidden = !recording.labelled;
    await drawOverview(recording);
    const scored = recording.markAt(recording.scored_from_s);
    const first = recording.stops.abnormal.find((mark) => mark >= scored);
    // Open on something worth seeing, unless the whole recording is only a few pages.
    const brief = recording.duration_s < 6 * this.span;
    this.moveTo(brief ? 0 : (recording.times[first ?? scored] ?? 0) - this.span / 4);
  }

  moveTo(start) {
    this.start = clamp(start, 0, this.recording.duration_s - this.span);
    this.chosen = null;
  }

  centreOn(time) {
    this.moveTo(time - this.span / 2);
  }

  // The next mark of a kind after the chosen one or else from the view's start, or the one before.
  target(kind, forwards) {
    const stops = this.recording.stops[kind];
    const first = this.recording.markAt(this.start);
    if (forwards) return stops.find((mark) => mark > (this.chosen ?? first - 1));
    return stops.findLast((mark) => mark < (this.chosen ?? first));
  }

  jump(kind, forwards) {
    const mark = this.target(kind, forwards);
    if (mark === undefined) return;
    this.centreOn(this.recording.times[mark]);
    [this.chosen, this.kind] = [mark, kind];
  }

  // The family's next beat, from the start again after its last.
  showFamily(family) {
    const { marks, times } = this.recording;
    this.recording.stops.family = range(times.length).filter((i) => marks.family[i] === family);
    const mark = this.target("family", true) ?? this.recording.stops.family[0];
    if (mark === undefined) return;
    this.centreOn(times[mark]);
    [this.chosen, this.kind] = [mark, "family"];
  }

  zoom(steps) {
    const { chosen } = this;
    const middle = this.recording.times[chosen] ?? this.start + this.span / 2;
    this.span = SPANS_S[SPANS_S.indexOf(this.span) + steps] ?? this.span;
    this.centreOn(middle);
    this.chosen = chosen;
  }

  goTo(text) {
    const seconds = text.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
    if (text.trim() && Number.isFinite(seconds)) this.moveTo(seconds);
  }

  async draw() {
    const { recording, start, span, chosen, kind } = this;
    const possible = {
      earlier: start > 0,
      later: start < recording.duration_s - span,
      "zoom-in": span > SPANS_S[0],
      "zoom-out": span < SPANS_S.at(-1) && span < recording.duration_s,
    };
    for (const each of KINDS) {
      possible[`next-${each}`] = this.target(each, true) !== undefined;
      possible[`previous-${each}`] = this.target(each, false) !== undefined;
    }
    for (const [id, enabled] of Object.entries(possible)) element(id).disabled = !enabled;
    element("time").value = clock(start);
    const stops = recording.stops[kind];
    const among = kind === "family" ? "in its family" : kind;
    element("position").textContent =
      chosen === null
        ? ""
        : `${tally(stops.indexOf(chosen) + 1)} of ${tally(stops.length)} ${among}: ${describe(recording, chosen)}`;
    await drawTrace(recording, start, span, chosen);
    placeCursor(recording, start, span);
  }

  listen() {
    const on = (target, type, change) =>
      target.addEventListener(type, (event) => this.act(() => change(event)));
    const clicks = {
      earlier: () => this.moveTo(this.start - this.span),
      later: () => this.moveTo(this.start + this.span),
      "zoom-in": () => this.zoom(-1),
      "zoom-out": () => this.zoom(1),
      overview: (event) =>
        this.centreOn(this.recording.nearestKept(timeOfClick(this.recording, event))),
    };
    for (const kind of KINDS) {
      clicks[`next-${kind}`] = () => this.jump(kind, true);
      clicks[`previous-${kind}`] = () => this.jump(kind, false);
    }
    for (const [id, change] of Object.entries(clicks)) on(element(id), "click", change);
    on(element("time"), "change", (event) => this.goTo(event.target.value));
    on(element("record"), "change", (event) => this.open(event.target.selectedIndex));
    element("trace").on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change) this.act(() => this.moveTo(change["xaxis.range[0]"]));
    });
    document.addEventListener("keydown", (event) => {
      const page = { ArrowLeft: clicks.earlier, ArrowRight: clicks.later }[event.key];
      if (page && !event.altKey && !event.target.matches("input, select")) this.act(page);
    });
    // These links come and go as families are named.
    document.addEventListener("click", ({ target }) => {
      const { time, family } = target.closest(".link")?.dataset ?? {};
      if (!time && !family) return;
      this.act(() => (time ? this.moveTo(time - this.span / 4) : this.showFamily(Number(family))));
      element("ecg").scrollIntoView();
    });
    for (const link of document.querySelectorAll("#records .link")) {
      const index = data.records.findIndex(({ name }) => name === link.value);
      link.disabled = index < 0;
      on(link, "click", () => this.open(index).then(() => element("ecg").scrollIntoView()));
    }
  }
}
