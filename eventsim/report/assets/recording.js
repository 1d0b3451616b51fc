// One record of ecg.py. Its signal is unpacked a few strips at a time.

const NO_BEAT = data.classes.length;

class Recording {
  static async open(record) {
    const recording = Object.assign(new Recording(), record);
    const marks = (recording.marks = await unpackColumns(record.marks));
    recording.times = marks.samples.map((sample) => sample / record.rate_hz);
    recording.findStops();
    recording.strip_s = record.strip_length / record.rate_hz;
    return recording;
  }

  // The marks that each kind of jump goes to.
  findStops() {
    const { given, wrong } = this.marks;
    const all = range(given.length);
    this.stops = {
      abnormal: all.filter((i) => given[i] > 0 && given[i] < NO_BEAT),
      wrong: all.filter((i) => wrong[i]),
    };
  }

  // The index of the first mark at or after `time`.
  markAt(time) {
    return placeIn(this.times, time);
  }

  marksIn(start, stop) {
    const first = this.markAt(start);
    return range(this.markAt(stop) - first).map((i) => first + i);
  }

  // `time`, or if its signal was left out, the middle of the nearest strip that was kept.
  nearestKept(time) {
    if (Math.floor(time / this.strip_s) in this.strips) return time;
    const middles = Object.keys(this.strips).map((strip) => (Number(strip) + 0.5) * this.strip_s);
    const nearer = (a, b) => (Math.abs(b - time) < Math.abs(a - time) ? b : a);
    return middles.reduce(nearer, middles[0] ?? time);
  }

  isCoarse(start, stop) {
    const first = Math.floor(start / this.strip_s);
    return range(Math.ceil(stop / this.strip_s) - first).some((i) => this.strips[first + i]?.[0]);
  }

  // Seconds, millivolts with null in gaps, and the spans that were left out.
  async signal(start, stop) {
    const signal = { x: [], y: [], leftOut: [] };
    const end = Math.min(stop, this.duration_s);
    for (
      let strip = Math.max(Math.floor(start / this.strip_s), 0);
      strip * this.strip_s < end;
      strip++
    ) {
      const from = strip * this.strip_s;
      if (!(strip in this.strips)) {
        if (this.strips[strip - 1] || !signal.leftOut.length) signal.leftOut.push([from, from]);
        signal.leftOut.at(-1)[1] = from + this.strip_s;
        signal.x.push(from);
        signal.y.push(null);
        continue;
      }
      const [detail, packed] = this.strips[strip];
      const { stride, step_mv } = this.details[detail];
      (await unpack(packed)).forEach((steps, i) => {
        const time = from + (i * stride + (stride - 1) / 2) / this.rate_hz;
        if (time < start || time > stop) return;
        signal.x.push(time);
        signal.y.push(steps === data.missing ? null : steps * step_mv);
      });
    }
    return signal;
  }
}
