const PLOT = { left: 82, right: 578, top: 22, bottom: 330, width: 610, height: 380 };
const MOST_POINTS = 5000;

const engines = [...new Set(data.runs.map((run) => run.engine))];
const isSolved = (run) => run.status === "complete";
const isDoubted = (run) => run.status === "WRONG" || run.status === "DISPUTED";
const decades = [data.timeout, ...data.runs.map((run) => run.seconds)].filter((seconds) => seconds > 0).map(Math.log10);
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

function drawScatter() {
  const [across, up] = [byId("across").value, byId("up").value];
  const runsOf = (engine) => new Map(data.runs.filter((run) => run.engine === engine && run.status !== "missing")
    .map((run) => [`${run.spec}, K = ${run.bound}, repeat ${run.repeat}`, run]));
  const time = (run) => (isSolved(run) ? run.seconds : Infinity);
  const others = runsOf(up);
  const pairs = [...runsOf(across)].filter(([name]) => others.has(name));
  const marks = (x, y) => [
    svg("line", { class: "arc", "stroke-dasharray": "5 4", x1: PLOT.left, y1: PLOT.bottom, x2: PLOT.right, y2: PLOT.top }),
    ...(data.timeout > 0 ? [
      svg("path", { class: "limit", d: `M${PLOT.left},${y(data.timeout)} H${x(data.timeout)} V${PLOT.bottom}` }),
      svg("text", { class: "label faint", x: PLOT.left + 56, y: y(data.timeout) + 14 }, [`time limit, ${data.timeout} s`]),
    ] : []),
    ...pairs.slice(0, MOST_POINTS).map(([name, run]) => {
      const doubts = [run, others.get(name)].filter(isDoubted).map((it) => `; ${it.engine} is ${it.status}`).join("");
      const point = { cx: x(time(run)), cy: y(time(others.get(name))), r: 4, class: doubts ? "point doubted" : "point" };
      return svg("circle", point, [svg("title", {}, [name + doubts])]);
    }),
  ];
  byId("scatter").replaceChildren(plot(timeAxis(across, true), timeAxis(up, true), marks));
  const leftOut = pairs.length > MOST_POINTS ? ` Only the first ${MOST_POINTS} of ${pairs.length} points are drawn.` : "";
  const marked = data.runs.some(isDoubted) ? " A red point has an answer that is WRONG or DISPUTED, which counts as unsolved." : "";
  say("scatter-note", engines.length < 2 ? "The batch has one engine, so there is nothing to compare." : `Above the line, ${across} is faster than ${up}.${leftOut}${marked}`);
}

document.title = "Batch summary · firecount";
const missing = data.runs.filter((run) => run.status === "missing").length;
const totals = `${data.runs.filter(isSolved).length} of ${data.runs.length} runs solved${missing ? `, ${missing} still to do` : ""}.`;
const disagreements = data.disagreements.map(({ runs, difference }) => `Disagreement: ${runs[0]} and ${runs[1]}: ${difference}`);
disagreements.push(...data.runs.filter(isDoubted).map((run) => `${run.status}: ${run.engine} on ${run.spec}. ${run.message}`.trim()));
say("verdict", disagreements.length ? [...disagreements, totals].join("\n") : `${totals} No disagreement between engines.`);
byId("verdict").classList.add(disagreements.length ? "bad" : missing ? "warn" : "good");
for (const [id, chosen] of [["across", 0], ["up", engines.length - 1]]) {
  filled(byId(id), { change: drawScatter }, engines.map((engine) => html("option", {}, [engine]))).selectedIndex = chosen;
}
say("settings", [data.settings, `${data.clock} time is shown.`, data.warning ? `Warning: ${data.warning}.` : ""].join(" "));
// The plot is the one of cactus.svg, in which names are escaped.
byId("cactus").append(new DOMParser().parseFromString(data.cactus, "image/svg+xml").documentElement);
const cells = (tag, row) => html("tr", {}, row.map((text, index) => html(tag, { class: index ? "number" : "" }, [text])));
byId("scores").append(cells("th", data.scores[0]), ...data.scores.slice(1).map((row) => cells("td", row)));
drawScatter();
sortableTable(byId("runs"), [
  { title: "Spec", value: (run) => run.spec },
  { title: "Engine", value: (run) => run.engine },
  { title: "Status", value: (run) => run.status },
  { title: "Seconds", value: (run) => run.seconds, text: (run) => run.seconds?.toFixed(3), numeric: true },
  { title: "K", value: (run) => run.bound, numeric: true, minor: true },
  { title: "Repeat", value: (run) => run.repeat, numeric: true, minor: true },
  { title: "Solutions", value: (run) => run.solutions && BigInt(run.solutions), numeric: true, minor: true },
  { title: "Peak MB", value: (run) => run.memory, text: (run) => run.memory && (run.memory / 1e6).toFixed(0), numeric: true, minor: true },
  { title: "Message", value: (run) => run.message, minor: true },
], data.runs, { help: () => "The filter keeps the runs that have each of its words, and none that starts with a minus." });
