const COLOURS = ["#d9480f", "#1971c2", "#2f9e44", "#9c36b5", "#c99700", "#0c8599"];
const PLOT = { left: 82, right: 578, top: 22, bottom: 330, width: 610, height: 380 };
const MOST_POINTS = 5000;

const engines = [...new Set(data.runs.map((run) => run.engine))];
const colour = (engine) => COLOURS[engines.indexOf(engine) % COLOURS.length];
const isSolved = (run) => run.status === "complete";
const decades = data.runs.filter((run) => run.seconds > 0).map((run) => Math.log10(run.seconds));
const lowest = Math.floor(decades.reduce((a, b) => Math.min(a, b), -1));
const highest = Math.ceil(decades.reduce((a, b) => Math.max(a, b), lowest + 1));

/** @typedef {{title: string, ticks: Array<[number, string]>, share: (value: number) => number}} Axis */

/**
 * A logarithmic axis of seconds. With `unsolved`, infinity has a line of its own at the far end.
 * @param {string} title
 * @param {boolean} unsolved
 * @returns {Axis}
 */
function timeAxis(title, unsolved) {
  const powers = Array.from({ length: highest - lowest + 1 }, (_, index) => Number(`1e${lowest + index}`));
  const ticks = powers.map((seconds) => [seconds, seconds < 1 ? `${seconds * 1000} ms` : `${seconds} s`]);
  const share = (seconds) => (seconds === Infinity ? 1 : ((Math.log10(seconds) - lowest) / (highest - lowest)) * (unsolved ? 0.88 : 1));
  return { title, ticks: unsolved ? [...ticks, [Infinity, "unsolved"]] : ticks, share };
}

/**
 * @param {Axis} across
 * @param {Axis} up
 * @param {(x: (value: number) => number, y: (value: number) => number) => SVGElement[]} marks
 */
function plot(across, up, marks) {
  const x = (value) => PLOT.left + across.share(value) * (PLOT.right - PLOT.left);
  const y = (value) => PLOT.bottom - up.share(value) * (PLOT.bottom - PLOT.top);
  return svg("svg", { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": `${up.title} against ${across.title}` }, [
    ...across.ticks.flatMap(([value, text]) => [
      svg("line", { class: "grid", x1: x(value), x2: x(value), y1: PLOT.top, y2: PLOT.bottom }),
      svg("text", { class: "faint", x: x(value), y: PLOT.bottom + 18 }, [text]),
    ]),
    ...up.ticks.flatMap(([value, text]) => [
      svg("line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }),
      svg("text", { class: "faint", style: "text-anchor: end", x: PLOT.left - 8, y: y(value) + 4 }, [text]),
    ]),
    svg("text", { x: (PLOT.left + PLOT.right) / 2, y: PLOT.height - 8 }, [across.title]),
    svg("text", { transform: `translate(12,${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)` }, [up.title]),
    ...marks(x, y),
  ]);
}

function drawCactus() {
  const times = engines.map((engine) => data.runs.filter((run) => run.engine === engine && isSolved(run)).map((run) => run.seconds).sort((a, b) => a - b));
  const most = Math.max(1, ...times.map((list) => list.length));
  const stride = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.max(0, Math.floor(Math.log10(most / 8)))).find((size) => most / size <= 8);
  const ticks = Array.from({ length: Math.floor(most / stride) + 1 }, (_, index) => [index * stride, String(index * stride)]);
  const curves = (x, y) => times.flatMap((list, index) => {
    const points = list.map((seconds, solved) => [x(solved + 1), y(seconds)]);
    const dots = list.length > 100 ? [] : points.map(([cx, cy]) => svg("circle", { cx, cy, r: 2.5, fill: colour(engines[index]) }));
    return [svg("polyline", { points: points.join(" "), fill: "none", stroke: colour(engines[index]), "stroke-width": 2 }), ...dots];
  });
  byId("cactus").append(plot({ title: "runs solved", ticks, share: (count) => count / most }, timeAxis("wall time", false), curves));
  engines.forEach((engine, index) => byId("legend").append(html("span", {}, [html("b", { style: `color: ${colour(engine)}` }, ["● "]), `${engine}: ${times[index].length} solved`]), " "));
}

function drawScatter() {
  const [across, up] = [byId("across").value, byId("up").value];
  const timesOf = (engine) => new Map(data.runs.filter((run) => run.engine === engine && run.status !== "missing")
    .map((run) => [`${run.spec}, K = ${run.bound}, repeat ${run.repeat}`, isSolved(run) ? run.seconds : Infinity]));
  const others = timesOf(up);
  const pairs = [...timesOf(across)].filter(([name]) => others.has(name));
  const marks = (x, y) => [
    svg("line", { class: "arc", "stroke-dasharray": "5 4", x1: PLOT.left, y1: PLOT.bottom, x2: PLOT.right, y2: PLOT.top }),
    ...pairs.slice(0, MOST_POINTS).map(([name, seconds]) =>
      svg("circle", { cx: x(seconds), cy: y(others.get(name)), r: 4, fill: colour(up), "fill-opacity": 0.55 }, [svg("title", {}, [name])])),
  ];
  byId("scatter").replaceChildren(plot(timeAxis(across, true), timeAxis(up, true), marks));
  const leftOut = pairs.length > MOST_POINTS ? ` Only the first ${MOST_POINTS} of ${pairs.length} points are drawn.` : "";
  say("scatter-note", engines.length < 2 ? "The batch has one engine, so there is nothing to compare." : `Above the line, ${across} is faster than ${up}.${leftOut}`);
}

document.title = "Batch summary · firecount";
const missing = data.runs.filter((run) => run.status === "missing").length;
const totals = `${data.runs.filter(isSolved).length} of ${data.runs.length} runs solved${missing ? `, ${missing} still to do` : ""}.`;
const disagreements = data.disagreements.map(({ runs, difference }) => `Disagreement: ${runs[0]} and ${runs[1]}: ${difference}`);
say("verdict", disagreements.length ? [...disagreements, totals].join("\n") : `${totals} No disagreement between engines.`);
byId("verdict").classList.toggle("bad", disagreements.length > 0);
byId("verdict").classList.toggle("warn", missing > 0);
for (const [id, chosen] of [["across", 0], ["up", engines.length - 1]]) {
  filled(byId(id), { change: drawScatter }, engines.map((engine) => html("option", {}, [engine]))).selectedIndex = chosen;
}
drawCactus();
drawScatter();
sortableTable(byId("runs"), [
  { title: "Spec", value: (run) => run.spec },
  { title: "Engine", value: (run) => run.engine },
  { title: "K", value: (run) => run.bound, numeric: true },
  { title: "Repeat", value: (run) => run.repeat, numeric: true },
  { title: "Status", value: (run) => run.status },
  { title: "Solutions", value: (run) => run.solutions, numeric: true },
  { title: "Seconds", value: (run) => run.seconds, text: (run) => run.seconds?.toFixed(3), numeric: true },
  { title: "Peak MB", value: (run) => run.memory, text: (run) => run.memory && (run.memory / 1e6).toFixed(0), numeric: true },
  { title: "Message", value: (run) => run.message },
], data.runs);
