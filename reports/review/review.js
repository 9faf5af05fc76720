// The review page: it draws a recording's beats, and collects a person's edits.
//
// The only state worth keeping is the list of edits. What is drawn is derived from
// that list and the recording, by the rules of package data. The page cannot run
// the cleaning, so an interval that a new edit has made stays unjudged.
// Times are seconds on the recording's own clock.
//
// A key or a click runs one of `commands`. A command that edits passes a new list to
// `commit`, which derives the beats with `applyEdits` and draws them. The sections are:
// the recording and its edits, snapping to the wave, editing, text, drawing, moving
// about, and keys and the mouse.
"use strict";

const byId = id => document.getElementById(id);
const recording = JSON.parse(byId("recording").textContent); // see payload.go

const REACH = 0.1; // s; an edit means the nearest beat within this
const SLACK = 0.000502; // s; an exclusion must overlap an interval by more
const NUDGE = 0.05; // s that the cursor moves between beats
const SPANS = { least: 0.5, first: recording.traces.length > 0 ? 10 : 60, most: 600 }; // s in view
const UNJUDGED = "new, and not yet cleaned";
const FLAGGED = "flagged by edit";
const EXCLUDED = "excluded by edit";
const COLORS = { ink: "#1d2329", faint: "#56616b", beat: "#0072b2", doubt: "#d55e00", edit: "#882e72", add: "#007a5a" };
const DEFAULT_REASONS = {
  add: "missed beat",
  remove: "not a beat",
  flag: "abnormal beat",
  keep: "normal beat",
  exclude: "excluded on review",
};

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const toMillisecond = t => Math.round(1000 * t) / 1000;
const median = values => values.toSorted((a, b) => a - b)[values.length >> 1];
const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
const intervalKey = (from, to) => `${from.toFixed(4)} ${to.toFixed(4)}`;

// The index of the first of the sorted items that is at or after t.
function indexAt(items, t) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].t < t) low = middle + 1;
    else high = middle;
  }
  return low;
}

// ---- The recording, and what the edits make of it

// Each beat as read, with what is known of the interval that it ends.
const read = recording.times.map((t, i) => ({ t, index: i, ...recording.kinds[recording.kindOf[i]] }));
const rejudged = new Map(recording.rejudged.map(i => [intervalKey(i.from, i.to), i.cleaning]));

for (const piece of recording.traces.flatMap(trace => trace.pieces)) {
  const bytes = atob(piece.data);
  piece.values = new Float32Array(bytes.length / 2);
  for (let i = 0; i < piece.values.length; i++) {
    const level = bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1);
    piece.values[i] = level === 0 ? NaN : piece.low + (level - 1) * piece.step;
  }
}

// Of two beats that are as near, an added one wins: it may stand where one was removed.
function nearestBeat(beats, t) {
  const distance = beat => Math.abs(beat.t - t) - (beat.added ? 1e-6 : 0);
  const after = indexAt(beats, t);
  return beats.slice(Math.max(after - 2, 0), after + 2).reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

// The beats after the edits. `all` has the removed ones too. Each of `staying` but
// the first has the interval that it ends: `rr` in ms, and `why` it is left out.
function applyEdits(edits) {
  const all = read.map(beat => ({ t: beat.t, read: beat }));
  const judge = (...actions) => {
    for (const edit of edits.filter(e => actions.includes(e.action))) {
      const beat = nearestBeat(all, edit.t);
      if (Math.abs(beat.t - edit.t) <= REACH + 1e-6) beat.verdict = edit;
    }
  };
  judge("remove");
  for (const edit of edits) {
    const isOnPage = edit.t >= recording.from && edit.t <= recording.to;
    if (edit.action === "add" && isOnPage) all.push({ t: edit.t, added: edit });
  }
  all.sort((a, b) => a.t - b.t);
  judge("flag", "keep");

  const staying = all.filter(beat => beat.verdict?.action !== "remove");
  for (let i = 1; i < staying.length; i++) describeInterval(staying[i - 1], staying[i]);
  for (const edit of edits.filter(e => e.action === "exclude")) {
    const last = Math.min(indexAt(staying, edit.end - SLACK), staying.length - 1);
    for (let i = Math.max(indexAt(staying, edit.t + SLACK), 1); i <= last; i++) {
      if (staying[i].rr) Object.assign(staying[i], { why: EXCLUDED, byCleaning: false });
    }
  }
  spareKept(staying);
  return { all, staying };
}

const isKept = beat => beat.verdict?.action === "keep";
const markOf = beat => (isKept(beat) ? "" : beat.read?.mark);

// Gives the beat `to` the length of the interval that it ends, and any reason to leave that out.
function describeInterval(from, to) {
  // The intervals as read that this one overlaps.
  const first = from.read ? from.read.index + 1 : indexAt(read, from.t + 1e-6);
  const last = to.read ? to.read.index : indexAt(read, to.t - 1e-6);
  const covered = read.slice(first, last + 1);
  const asRead = from.read && to.read;
  const isOutside = first === 0 || last === read.length;
  const lost = isOutside ? "missing" : covered.find(beat => beat.gap)?.gap;
  // Beats that are added in a gap close it, once too little room is left for another between them.
  if (lost && (asRead || to.t - from.t >= 1.5 * usualInterval(last))) {
    to.why = lost;
    return;
  }
  to.rr = 1000 * (to.t - from.t);
  const doubt = isKept(from) || isKept(to) ? "" : covered.find(beat => beat.doubt)?.doubt;
  const byFile = recording.cleans && (markOf(from) || markOf(to) || doubt);
  const flagged = from.verdict?.action === "flag" || to.verdict?.action === "flag";
  const judged = rejudged.size > 0 ? rejudged.get(intervalKey(from.t, to.t)) : undefined;
  const isUnchanged = asRead && first === last;
  const cleaningAsRead = isUnchanged ? (to.read.cleaning ?? "") : undefined;
  const cleaning = judged ?? cleaningAsRead; // "" if it passes, and undefined if it was never cleaned
  to.why = flagged ? FLAGGED : byFile || cleaning;
  to.byCleaning = !flagged && !byFile && Boolean(cleaning);
  to.unjudged = recording.cleans && cleaning === undefined;
}

// The median of the intervals around a beat as read, in seconds.
function usualInterval(index) {
  const near = read.slice(Math.max(index - 5, 1), index + 6).filter(beat => !beat.gap);
  return median(near.map(beat => beat.t - read[beat.index - 1].t)) ?? recording.typical;
}

// The rule of spareKept in package hrv.
function spareKept(beats) {
  for (let i = 1; i < beats.length; i++) {
    const [from, to] = [beats[i - 1], beats[i]];
    if (!to.byCleaning || !(isKept(from) || isKept(to))) continue;
    const endAtFault = beats[i + 1]?.byCleaning || to.why === "out of range" || to.why === "missed beat";
    const startIsClear = isKept(from) || !from.byCleaning;
    const endIsClear = isKept(to) || !endAtFault;
    if (startIsClear && endIsClear) to.why = "";
  }
}

const isDoubted = beat => beat.why && beat.why !== FLAGGED && beat.why !== EXCLUDED;

// The beats that open a run of doubted intervals, or that have an odd shape.
function doubtfulPlaces(beats) {
  return beats.filter((beat, i) => {
    if (isDoubted(beat)) return !isDoubted(beats[i - 1]);
    return beat.read?.odd && !beat.verdict && !beat.why && !beats[i + 1]?.why;
  });
}

// ---- Snapping to the wave

// The samples of a trace between two times, each as {t, value}.
function samplesOf(trace, from, to) {
  return trace.pieces.flatMap(piece => {
    const first = Math.max(Math.ceil((from - piece.start) * trace.rate), 0);
    const end = Math.max(Math.floor((to - piece.start) * trace.rate) + 1, 0);
    const values = piece.values.subarray(first, end);
    return Array.from(values, (value, i) => ({ t: piece.start + (first + i) / trace.rate, value }));
  }).filter(sample => !Number.isNaN(sample.value));
}

// The highest peak near t: of an ECG's distance from its baseline, or of a pulse's slope.
// A peak that points away from `sign` counts half, so that a deep S wave does not win over the R.
function peakNear(trace, t, reach, sign) {
  const samples = samplesOf(trace, t - reach, t + reach);
  if (samples.length < 3) return undefined;
  const baseline = median(samplesOf(trace, t - 0.3, t + 0.3).map(sample => sample.value));
  const slope = i => samples[Math.min(i + 1, samples.length - 1)].value - samples[Math.max(i - 1, 0)].value;
  const signed = samples.map((sample, i) => (trace.pulsatile ? slope(i) : sample.value - baseline));
  const heights = signed.map(x => Math.abs(x) * (x * sign < 0 ? 0.5 : 1));
  const top = heights.indexOf(Math.max(...heights));
  // The vertex of the parabola through three samples.
  const [before, height, after] = [heights[top - 1], heights[top], heights[top + 1]];
  const shift = (after - before) / (2 * (2 * height - before - after)) || 0;
  return { t: samples[top].t + shift / trace.rate, sign: Math.sign(signed[top]) };
}

// Where a beat near t belongs. It is placed on its peak as its neighbours are on
// theirs, since an offset between the two would count as variability.
function snap(t) {
  const trace = recording.traces.find(trace => trace.timesBeats);
  if (!trace) return t;
  const after = indexAt(read, t);
  const neighbours = read.slice(Math.max(after - 8, 0), after + 8).filter(beat => !beat.mark);
  const peaksOf = sign => neighbours
    .map(beat => ({ beat, peak: peakNear(trace, beat.t, 0.06, sign) }))
    .filter(n => n.peak);
  const sign = median(peaksOf(0).map(n => n.peak.sign)) ?? 0;
  const offset = median(peaksOf(sign).map(n => n.beat.t - n.peak.t)) ?? 0;
  const reach = Math.min(REACH, recording.typical / 4);
  const peak = peakNear(trace, t, trace.pulsatile ? 2 * reach : reach, sign);
  return peak ? peak.t + offset : t;
}

// ---- Editing

const state = {
  edits: recording.edits,
  saved: "", // the file as it was last saved or opened
  undo: [],
  redo: [],
  beats: undefined, // from applyEdits
  places: [],
  tool: "look",
  centre: recording.from + SPANS.first / 2,
  span: SPANS.first,
  cursor: read[0].t,
  searchFrom: -Infinity, // for the next doubtful place
  excludeFrom: undefined, // the start of a stretch that is being marked
};

const say = text => (byId("status").textContent = text);
const reasonFor = action => byId("reason").value.trim() || DEFAULT_REASONS[action];
const newEdit = (action, t, end) => ({ action, t: toMillisecond(t), end, reason: reasonFor(action) });
const without = (...edits) => state.edits.filter(edit => !edits.includes(edit));

// Takes a new list of edits, unless the program would refuse it.
function commit(edits, done) {
  const beats = applyEdits(edits);
  const least = Math.min(REACH, recording.typical / 2) - 1e-6;
  const crowded = beats.staying.find((beat, i) => {
    const before = beats.staying[i - 1];
    return before && (beat.added || before.added) && beat.t - before.t < least;
  });
  if (crowded) {
    return say(`There would be two beats at ${crowded.t.toFixed(3)} s. To move a beat, remove it first and then add one.`);
  }
  if (!beats.staying.some(beat => beat.rr)) return say("That would leave no interval.");
  state.undo.push(state.edits);
  state.redo = [];
  showEdits(edits, beats);
  return say(done);
}

// Undoes or redoes: takes the edits from one stack, and leaves the present ones on the other.
function restoreEdits(from, to, done) {
  if (from.length === 0) return;
  to.push(state.edits);
  showEdits(from.pop());
  say(done);
}

function withdraw(edit) {
  const beat = state.beats.all.find(beat => beat.added === edit);
  commit(without(edit, beat?.verdict), `Withdrew the edit at ${edit.t.toFixed(3)} s.`);
}

function add(t) {
  const edit = newEdit("add", t);
  if (edit.t < recording.from || edit.t > recording.to) say("That is outside what this page holds.");
  else commit([...state.edits, edit], `Added a beat at ${edit.t.toFixed(3)} s.`);
}

// Removes, flags or keeps the beat near t. Doing the same again withdraws the edit.
function judge(action, t) {
  const beat = nearestBeat(state.beats.all, t);
  const done = { remove: "Removed", flag: "Flagged", keep: "Kept" }[action];
  if (Math.abs(beat.t - t) > Math.max(REACH, state.span / 100)) say(`There is no beat here to ${action}.`);
  else if (beat.verdict?.action === action) withdraw(beat.verdict);
  else if (beat.added && action === "remove") withdraw(beat.added);
  else commit([...without(beat.verdict), newEdit(action, beat.t)], `${done} the beat at ${beat.t.toFixed(3)} s.`);
}

function markExclusion() {
  if (state.excludeFrom === undefined) {
    state.excludeFrom = state.cursor;
    say("Move to the other end of the stretch, and press X again or let go. Escape cancels.");
    return;
  }
  const { staying } = state.beats;
  const withinBeats = t => toMillisecond(clamp(t, staying[0].t, staying.at(-1).t));
  const from = withinBeats(Math.min(state.excludeFrom, state.cursor));
  const to = withinBeats(Math.max(state.excludeFrom, state.cursor));
  state.excludeFrom = undefined;
  if (to - from < 0.002) say("Drag across a stretch to exclude it.");
  else commit([...state.edits, newEdit("exclude", from, to)], `Excluded ${from.toFixed(3)} to ${to.toFixed(3)} s.`);
}

const sortedEdits = () => state.edits.toSorted((a, b) => a.t - b.t);

// A time that came from an edits file keeps all its digits.
function spellTime(t) {
  if (t === undefined) return "";
  return t === toMillisecond(t) ? t.toFixed(3) : String(t);
}

function editsFile() {
  // An apostrophe keeps a spreadsheet from running a reason as a formula.
  const text = reason => `"${reason.replace(/^(?=[' ]*[=+\-@])/, "'").replaceAll('"', '""')}"`;
  const row = edit => [edit.action, spellTime(edit.t), spellTime(edit.end), text(edit.reason)].join(",");
  return ["action,t_s,end_s,reason", ...sortedEdits().map(row), ""].join("\n");
}

function save() {
  document.activeElement.blur(); // commits a reason that is being typed
  state.saved = editsFile();
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([state.saved], { type: "text/csv" }));
  link.download = recording.fileName;
  link.click();
  showSummary();
  say(`Saved as ${recording.fileName}, among the browser's downloads. The command below applies it.`);
}

// ---- Text

function showEdits(edits, beats = applyEdits(edits)) {
  Object.assign(state, { edits, beats, places: doubtfulPlaces(beats.staying) });
  byId("edits").replaceChildren(...sortedEdits().map(editRow));
  showSummary();
  drawOverview();
  draw();
}

function editRow(edit) {
  const row = byId("edit-row").content.cloneNode(true);
  row.querySelector(".action").textContent = edit.action;
  const until = edit.end === undefined ? "" : ` to ${spellTime(edit.end)}`;
  row.querySelector(".time").textContent = spellTime(edit.t) + until;
  row.querySelector(".time").addEventListener("click", () => goTo(edit.t));
  row.querySelector(".withdraw").addEventListener("click", () => withdraw(edit));
  const reason = row.querySelector("input");
  reason.value = edit.reason;
  reason.addEventListener("input", () => {
    edit.reason = reason.value;
    showSummary();
  });
  return row;
}

function showSummary() {
  const reasons = new Map();
  const intervals = state.beats.staying.filter(beat => beat.rr);
  for (const { why } of intervals.filter(beat => beat.why)) reasons.set(why, (reasons.get(why) ?? 0) + 1);
  const leftOut = [...reasons].map(([why, n]) => `${n} ${why}`).join(", ") || "none";
  const gaps = state.beats.staying.length - 1 - intervals.length;
  const unjudged = intervals.filter(beat => beat.unjudged && !beat.why).length;
  const sentences = [
    `${count(intervals.length, "interval")} and ${count(gaps, "gap")}.`,
    `Left out: ${leftOut}.`,
    `${count(state.places.length, "doubtful place")}.`,
  ];
  if (unjudged > 0) sentences.push(`${unjudged} ${UNJUDGED}.`);
  byId("summary").textContent = sentences.join(" ");
  byId("saved").textContent = count(state.edits.length, "edit") + (editsFile() === state.saved ? "" : ", not saved");
  byId("undo").disabled = state.undo.length === 0;
  byId("redo").disabled = state.redo.length === 0;
}

// What becomes of the interval that a beat ends.
function fateOf(beat) {
  if (beat.why) return `left out, ${beat.why}`;
  return beat.unjudged ? UNJUDGED : "measured";
}

function describeCursor() {
  const beat = nearestBeat(state.beats.all, state.cursor);
  const edit = beat.verdict ?? beat.added;
  const facts = [
    markOf(beat),
    beat.read?.odd && "of an unusual shape",
    edit && `${edit.action}: ${edit.reason}`,
  ].filter(Boolean);
  let text = `Beat at ${beat.t.toFixed(3)} s${facts.length > 0 ? ` (${facts.join("; ")})` : ""}.`;
  const end = state.beats.staying[indexAt(state.beats.staying, state.cursor - 1e-6)];
  if (end?.rr) text += ` Interval of ${end.rr.toFixed(0)} ms: ${fateOf(end)}.`;
  else if (end?.why) text += ` Gap: ${end.why}.`;
  say(text);
}

// ---- Drawing

const MARGIN = { left: 58, top: 20, bottom: 22 }; // pixels
const overviewImage = document.createElement("canvas");

// A cleared canvas, with the mapping between its pixels and a stretch of time.
function surface(canvas, from, to, size = canvas) {
  const { clientWidth: width, clientHeight: height } = size;
  canvas.width = Math.max(width * devicePixelRatio, 1); // a hidden window has no width
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px sans-serif";
  const x = t => MARGIN.left + ((t - from) / (to - from)) * (width - MARGIN.left);
  return { pen, width, height, from, to, x };
}

function timeAt(event, from, to) {
  const box = event.currentTarget.getBoundingClientRect();
  return from + ((event.clientX - box.left - MARGIN.left) / (box.width - MARGIN.left)) * (to - from);
}

function write({ pen }, text, x, y, color = COLORS.faint, align = "center") {
  pen.fillStyle = color;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

// Fills the time between from and to, at least a pixel wide.
function band({ pen, x }, from, to, top, height, color) {
  const left = Math.max(x(from), MARGIN.left);
  if (x(to) < MARGIN.left) return;
  pen.fillStyle = color;
  pen.fillRect(left, top, Math.max(x(to) - left, 1), height);
}

function drawTimeAxis(s) {
  const rough = ((s.to - s.from) * (s.pen.measureText(s.to.toFixed(2)).width + 50)) / s.width;
  const step = [1, 2, 5, 10].map(k => k * 10 ** Math.floor(Math.log10(rough))).find(k => k >= rough);
  for (let t = Math.ceil(s.from / step) * step; s.x(t) < s.width - 25; t += step) {
    band(s, t, t, s.height - MARGIN.bottom, 4, COLORS.faint);
    write(s, `${toMillisecond(t)} s`, s.x(t), s.height - 5);
  }
}

// Labels a lane for values from low to high, and returns the height of a value in it.
function lane(s, name, top, height, low, high) {
  const y = value => top + height - 6 - clamp((value - low) / (high - low || 1), 0, 1) * (height - 24);
  band(s, s.from, s.to, top + height, 1, "#d9dee3");
  write(s, name, MARGIN.left + 4, top + 13, COLORS.faint, "left");
  const label = value => write(s, Number(value.toPrecision(3)), MARGIN.left - 6, y(value) + 4, COLORS.faint, "right");
  if (low <= high) {
    label(low);
    label(high);
  }
  return y;
}

// Dots for a value of each beat. One that is far from all the measured ones stops at the edge of the scale.
function drawDots(s, name, beats, valueOf, top, height) {
  const known = beats.filter(valueOf);
  const measured = known.filter(beat => !beat.why);
  const sortedValues = list => Float64Array.from(list, valueOf).sort();
  const all = sortedValues(known);
  const usual = sortedValues(measured.length > 0 ? measured : known);
  const low = 0.95 * Math.max(all[0], usual[0] / 2);
  const high = 1.05 * Math.min(all.at(-1), 2 * usual.at(-1));
  const y = lane(s, name, top, height, low, high);
  const size = known.length > s.width / 3 ? 1.5 : 4;
  const taken = new Set(); // pixels; a day has many measured beats for each
  for (const beat of known.filter(beat => beat.t >= s.from)) {
    const left = s.x(beat.t);
    const level = y(valueOf(beat));
    const width = beat.why ? size + 2 : size;
    const pixel = Math.round(left) * s.height + Math.round(level);
    if (!beat.why && taken.has(pixel)) continue;
    taken.add(pixel);
    s.pen.fillStyle = colorOf(beat);
    s.pen.fillRect(left - width / 2, level - width / 2, width, width);
  }
}

function colorOf(beat) {
  if (beat.why) return isDoubted(beat) ? COLORS.doubt : COLORS.edit;
  return beat.unjudged ? COLORS.add : COLORS.ink;
}

function drawOverview() {
  const s = surface(overviewImage, recording.from, recording.to, byId("overview"));
  const { staying } = state.beats;
  const height = s.height - MARGIN.bottom;
  staying.forEach((beat, i) => {
    if (beat.why && !beat.rr) band(s, staying[i - 1].t, beat.t, 0, height, `${COLORS.doubt}40`);
  });
  for (const piece of recording.traces[0]?.pieces ?? []) {
    band(s, piece.start, piece.start + piece.values.length / recording.traces[0].rate, height - 3, 3, COLORS.beat);
  }
  for (const edit of state.edits) band(s, edit.t, edit.end ?? edit.t, 0, 6, COLORS.edit);
  drawDots(s, "intervals (ms)", staying, beat => beat.rr, 0, height);
  drawTimeAxis(s);
}

function drawTrace(s, trace, top, height) {
  const runs = trace.pieces.map(piece => {
    const first = Math.max(Math.ceil((s.from - piece.start) * trace.rate), 0);
    const end = Math.max(Math.ceil((s.to - piece.start) * trace.rate), 0);
    return { start: piece.start + first / trace.rate, values: piece.values.subarray(first, end) };
  });
  let [low, high] = [Infinity, -Infinity];
  for (const { values } of runs) {
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  const y = lane(s, trace.name, top, height, low, high);
  if (low > high) write(s, "This page holds no wave here.", s.width / 2, top + height / 2);
  // Where many samples share a pixel, only the least and the greatest are drawn.
  const together = Math.ceil((state.span * trace.rate) / (2 * s.width));
  s.pen.beginPath();
  for (const { start, values } of runs) {
    let broken = true;
    for (let i = 0; i < values.length; i += together) {
      const part = values.subarray(i, i + together);
      const x = s.x(start + i / trace.rate);
      const least = Math.min(...part);
      const most = Math.max(...part);
      if (broken) s.pen.moveTo(x, y(least));
      else s.pen.lineTo(x, y(least));
      s.pen.lineTo(x, y(most));
      broken = Number.isNaN(least);
    }
  }
  s.pen.strokeStyle = COLORS.ink;
  s.pen.stroke();
  for (const t of trace.inhalations) {
    if (t >= s.from && t <= s.to) band(s, t, t, top + 18, height - 18, COLORS.add);
  }
}

// Shades the intervals that are left out, and says why where there is room.
function drawIntervals(s, beats, bottom) {
  for (let i = 1; i < beats.length; i++) {
    const from = Math.max(beats[i - 1].t, s.from);
    const to = Math.min(beats[i].t, s.to);
    const beat = beats[i];
    if (beat.why) band(s, from, to, MARGIN.top, bottom + 32 - MARGIN.top, colorOf(beat) + (beat.rr ? "20" : "40"));
    [beat.rr?.toFixed(0), beat.why].forEach((text, line) => {
      const fits = text && s.pen.measureText(text).width < s.x(to) - s.x(from);
      if (fits) write(s, text, s.x((from + to) / 2), bottom + 14 + 13 * line, colorOf(beat));
    });
  }
}

const EDIT_SYMBOLS = { remove: "×", flag: "F", keep: "K" };

// The symbol above a beat, and its colour.
function symbolOf(beat) {
  if (beat.verdict) return [(beat.added ? "+" : "") + EDIT_SYMBOLS[beat.verdict.action], COLORS.edit];
  if (beat.added) return ["+", COLORS.add];
  if (beat.read.mark) return [beat.read.symbol, COLORS.doubt];
  return beat.read.odd ? ["?", COLORS.doubt] : ["•", COLORS.beat];
}

function draw() {
  const s = surface(byId("view"), state.centre - state.span / 2, state.centre + state.span / 2);
  const { all, staying } = state.beats;
  const beats = staying.slice(Math.max(indexAt(staying, s.from) - 1, 0), indexAt(staying, s.to) + 1);
  const bottom = s.height - MARGIN.bottom - 32; // two lines of text lie below the lanes
  drawIntervals(s, beats, bottom);
  for (const beat of all.slice(indexAt(all, s.from), indexAt(all, s.to))) {
    const [symbol, color] = symbolOf(beat);
    const plain = symbol === "•";
    if (plain && beats.length > s.width / 8) continue;
    band(s, beat.t, beat.t, MARGIN.top, bottom - MARGIN.top, color + (plain ? "40" : "a0"));
    write(s, symbol, s.x(beat.t), MARGIN.top - 5, color);
  }

  const lanes = recording.traces.map(trace => (top, height) => drawTrace(s, trace, top, height));
  lanes.push((top, height) => drawDots(s, "intervals (ms)", beats, beat => beat.rr, top, height));
  if (recording.systolic) {
    const systolicOf = beat => recording.systolic[beat.read?.index];
    lanes.push((top, height) => drawDots(s, "systolic pressure (mmHg)", beats, systolicOf, top, height));
  }
  const unit = (bottom - MARGIN.top) / (lanes.length + 2); // the first lane is three times as high
  const [drawFirstLane, ...otherLanes] = lanes;
  drawFirstLane(MARGIN.top, 3 * unit);
  otherLanes.forEach((drawLane, i) => drawLane(MARGIN.top + (3 + i) * unit, unit));
  drawTimeAxis(s);

  if (state.excludeFrom !== undefined) {
    const [from, to] = [state.excludeFrom, state.cursor].sort((a, b) => a - b);
    band(s, from, to, MARGIN.top, bottom - MARGIN.top, `${COLORS.edit}30`);
  }
  const halfWidth = (4 * state.span) / s.width; // of the cursor, which must not hide the beat
  band(s, state.cursor - halfWidth, state.cursor + halfWidth, 0, bottom, `${COLORS.beat}38`);

  const overview = surface(byId("overview"), recording.from, recording.to);
  overview.pen.drawImage(overviewImage, 0, 0, overview.width, overview.height);
  const pixel = (recording.to - recording.from) / overview.width;
  band(overview, s.from - pixel, s.to + pixel, 0, overview.height - MARGIN.bottom, `${COLORS.beat}50`);
}

// ---- Moving about

function look(centre, span = state.span) {
  state.span = clamp(span, SPANS.least, SPANS.most);
  const inset = Math.min(0.45 * state.span, (recording.to - recording.from) / 2);
  state.centre = clamp(centre, recording.from + inset, recording.to - inset);
  state.searchFrom = centre;
}

function goTo(t) {
  look(t);
  state.cursor = t;
  byId("view").focus();
  describeCursor();
  draw();
}

function moveCursor(t) {
  state.cursor = clamp(t, recording.from, recording.to);
  if (Math.abs(state.cursor - state.centre) > 0.45 * state.span) look(state.cursor);
  describeCursor();
}

function stepBeat(direction) {
  const { all } = state.beats;
  const index = indexAt(all, state.cursor + direction * 1e-5) - (direction < 0 ? 1 : 0);
  moveCursor(all[index]?.t ?? state.cursor);
}

function stepPlace(direction) {
  const index = indexAt(state.places, state.searchFrom + direction * 1e-5) - (direction < 0 ? 1 : 0);
  if (!state.places[index]) return say(`There is no doubtful place ${direction > 0 ? "after" : "before"} this one.`);
  goTo(state.places[index].t);
  return say(`Place ${index + 1} of ${state.places.length}. ${byId("status").textContent}`);
}

function zoom(factor, fixed = state.cursor) {
  const span = clamp(state.span * factor, SPANS.least, SPANS.most);
  const inView = Math.abs(fixed - state.centre) <= state.span / 2;
  look(inView ? fixed + ((state.centre - fixed) * span) / state.span : state.centre, span);
}

function turnPage(direction) {
  look(state.centre + direction * 0.8 * state.span);
  moveCursor(state.centre);
}

// ---- Keys and the mouse

// Each command may be told that Shift is down. Buttons name theirs in data-command.
const commands = {
  add: exactly => add(exactly ? state.cursor : snap(state.cursor)),
  remove: () => judge("remove", state.cursor),
  flag: () => judge("flag", state.cursor),
  keep: () => judge("keep", state.cursor),
  exclude: markExclusion,
  cancel: () => (state.excludeFrom = undefined),
  left: finely => (finely ? moveCursor(state.cursor - NUDGE) : stepBeat(-1)),
  right: finely => (finely ? moveCursor(state.cursor + NUDGE) : stepBeat(1)),
  back: () => turnPage(-1),
  forward: () => turnPage(1),
  next: () => stepPlace(1),
  previous: () => stepPlace(-1),
  closer: () => zoom(0.5),
  wider: () => zoom(2),
  undo: again => (again ? commands.redo() : restoreEdits(state.undo, state.redo, "Undone.")),
  redo: () => restoreEdits(state.redo, state.undo, "Done again."),
  save,
};
const CONTROL_KEYS = { z: "undo", y: "redo", s: "save" };
const KEYS = {
  ...CONTROL_KEYS,
  a: "add", r: "remove", delete: "remove", f: "flag", k: "keep", x: "exclude", escape: "cancel",
  arrowleft: "left", arrowright: "right", pageup: "back", pagedown: "forward",
  n: "next", p: "previous", "+": "closer", "=": "closer", "-": "wider",
};

function run(command, shift) {
  commands[command](shift);
  draw();
}

document.addEventListener("keydown", event => {
  const withControl = event.ctrlKey || event.metaKey;
  const command = (withControl ? CONTROL_KEYS : KEYS)[event.key.toLowerCase()];
  const typing = event.target.matches("input[type=text]");
  if (typing && (event.key === "Enter" || event.key === "Escape")) byId("view").focus();
  const worksWhileTyping = withControl && command === "save";
  if (!command || event.altKey || (typing && !worksWhileTyping)) return;
  event.preventDefault();
  run(command, event.shiftKey);
});

document.addEventListener("click", ({ target }) => {
  const { command, tool, time } = target.closest("button")?.dataset ?? {};
  if (command) run(command, false);
  if (time) goTo(Number(time));
  if (tool) {
    state.tool = tool;
    byId("view").dataset.tool = tool;
    for (const button of document.querySelectorAll("button[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
  }
});

let press; // where the button went down in the view, while it is held
const timeInView = event => timeAt(event, state.centre - state.span / 2, state.centre + state.span / 2);

byId("view").addEventListener("pointerdown", event => {
  if (event.button !== 0) return;
  event.currentTarget.setPointerCapture(event.pointerId);
  state.cursor = timeInView(event);
  press = { x: event.clientX, t: state.cursor, dragged: false };
  if (state.tool === "exclude") state.excludeFrom = state.cursor;
});

byId("view").addEventListener("pointermove", event => {
  const SHAKE = 4; // pixels that a click may wander
  if (press && Math.abs(event.clientX - press.x) > SHAKE) press.dragged = true;
  if (press?.dragged && state.tool !== "exclude") look(state.centre + press.t - timeInView(event));
  state.cursor = timeInView(event);
  describeCursor();
  draw();
});

byId("view").addEventListener("pointerup", event => {
  const clicked = press && !press.dragged && state.tool !== "look";
  const marked = press && state.tool === "exclude";
  press = undefined;
  if (marked ? state.excludeFrom !== undefined : clicked) run(state.tool, event.shiftKey);
});

byId("view").addEventListener("wheel", event => {
  event.preventDefault();
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) look(state.centre + (event.deltaX * state.span) / 1000);
  else zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, timeInView(event));
  draw();
}, { passive: false });

for (const type of ["pointerdown", "pointermove"]) {
  byId("overview").addEventListener(type, event => {
    if (event.buttons === 1) goTo(clamp(timeAt(event, recording.from, recording.to), recording.from, recording.to));
  });
}

addEventListener("resize", () => {
  drawOverview();
  draw();
});
addEventListener("beforeunload", event => {
  if (editsFile() !== state.saved) event.preventDefault();
});

state.saved = editsFile();
showEdits(state.edits);
