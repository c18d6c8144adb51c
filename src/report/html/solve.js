const MOST_STEP_BUTTONS = 1000;
const MOST_MARKED_PLACES_LISTED = 200;
const PLAY_MILLISECONDS = 600;

const solutions = data.solutions.map((solution, index) => ({ ...solution, index }));
const nameOf = (t) => data.net.transitions[t].name;
const state = { solution: null, step: 0, timer: null };
const treeNodes = new Map();

document.title = `${data.title} · firecount`;
say("title", data.title);
say("description", data.description);
say("verdict", [data.verdict, data.whyEmpty].filter((text) => text).join("\n"));
byId("verdict").classList.toggle("warn", !data.complete || solutions.length === 0);
say("net-note", data.netNote);
say("solutions-note", data.solutionsNote);
say("footer", data.footer);
for (const [title, text] of data.facts) byId("facts").append(html("dt", {}, [title]), html("dd", {}, [text]));
byId("solutions-card").hidden = byId("stepper").hidden = solutions.length === 0;
byId("minimal-choice").hidden = solutions.every((solution) => solution.minimal);
byId("zoom").hidden = !data.positions?.length;
const showOnNet = data.positions?.length ? drawNet(byId("net")) : () => {};

/** @param {{sequence: number[]}} solution */
function countsText({ sequence }) {
  const counts = new Map();
  for (const t of sequence) counts.set(t, (counts.get(t) ?? 0) + 1);
  const entries = [...counts].sort((a, b) => a[0] - b[0]);
  return entries.map(([t, count]) => (count > 1 ? `${nameOf(t)}×${count}` : nameOf(t))).join(", ") || "(empty)";
}

/**
 * @param {number} source
 * @param {number[]} fired
 * @returns {bigint[]}
 */
function markingAfter(source, fired) {
  const marking = data.net.places.map(() => 0n);
  for (const [place, tokens] of data.sources[source]) marking[place] = BigInt(tokens);
  for (const t of fired) {
    for (const [place, weight] of data.net.transitions[t].pre) marking[place] -= BigInt(weight);
    for (const [place, weight] of data.net.transitions[t].post) marking[place] += BigInt(weight);
  }
  return marking;
}

/** @param {number} step */
const waypointsAt = (step) => (state.solution?.waypointSteps ?? []).flatMap((met, waypoint) => (met === step ? [waypoint] : []));

/** @param {number} step */
function goTo(step) {
  const { sequence, source } = state.solution ?? { sequence: [], source: 0 };
  state.step = step = Math.max(0, Math.min(step, sequence.length));
  const marking = markingAfter(source, sequence.slice(0, step));
  const met = waypointsAt(step);
  showOnNet(marking, sequence[step - 1], new Set(sequence), new Set(met.flatMap((waypoint) => data.waypointPlaces[waypoint])));
  const marked = marking.flatMap((tokens, place) => (tokens ? [`${data.net.places[place]}: ${tokens}`] : []));
  const rest = marked.length > MOST_MARKED_PLACES_LISTED ? `, and ${marked.length - MOST_MARKED_PLACES_LISTED} more places` : "";
  say("marking", `Marking: {${marked.slice(0, MOST_MARKED_PLACES_LISTED).join(", ")}${rest}}`);
  const reached = [...met.map((waypoint) => `waypoint ${waypoint + 1}`), ...(step === sequence.length ? ["target"] : [])];
  say("status", [`step ${step} of ${sequence.length}`, ...reached].join(" · "));
  byId("position").value = step;
  byId("back").disabled = step === 0;
  byId("forward").disabled = step === sequence.length;
  byId("steps").querySelectorAll("button").forEach((button, index) => (button.className = index + 1 === step ? "now" : index < step ? "done" : ""));
  if (step === sequence.length) pause();
}

function pause() {
  clearInterval(state.timer);
  state.timer = null;
  byId("play").textContent = "Play";
}

function play() {
  if (state.timer) return pause();
  if (state.step === state.solution.sequence.length) goTo(0);
  state.timer = setInterval(() => goTo(state.step + 1), PLAY_MILLISECONDS);
  byId("play").textContent = "Pause";
}

/** @param {number} index */
function choose(index) {
  pause();
  const { sequence } = (state.solution = solutions[index]);
  const steps = sequence.slice(0, MOST_STEP_BUTTONS).flatMap((t, before) => [
    html("button", { click: () => goTo(before + 1) }, [nameOf(t)]),
    ...waypointsAt(before + 1).map((waypoint) => html("span", { class: "flag" }, [`waypoint ${waypoint + 1}`])),
  ]);
  const rest = sequence.length - MOST_STEP_BUTTONS;
  byId("steps").replaceChildren(...steps, rest > 0 ? `${rest} more steps are on the slider.` : "");
  byId("position").max = sequence.length;
  say("net-title", `Witness of solution ${index + 1}`);
  for (const row of byId("solutions").tBodies[0].rows) row.classList.toggle("chosen", row.dataset.index === String(index));
  for (const [solution, node] of treeNodes) node.classList.toggle("chosen", solution === index);
  goTo(0);
}

/** Depth runs to the right, and each leaf has a row of its own. */
function drawTree() {
  const [COLUMN, ROW] = [150, 44];
  const nodes = new Map(data.tree.nodes.map((node) => [node.number, { ...node, children: [] }]));
  for (const node of nodes.values()) nodes.get(node.parent)?.children.push(node);
  const [edges, circles] = [[], []];
  let [rows, width] = [0, 0];
  const place = (node, depth) => {
    node.children.forEach((child) => place(child, depth + 1));
    node.x = 24 + depth * COLUMN;
    node.y = node.children.length ? (node.children[0].y + node.children.at(-1).y) / 2 : 28 + ROW * rows++;
    width = Math.max(width, node.x + 24);
    for (const child of node.children) {
      const bend = node.x + 30;
      edges.push(svg("path", { class: "arc", d: `M${node.x},${node.y} H${bend} V${child.y} H${child.x}` }));
      edges.push(svg("text", { class: "label faint", x: (bend + child.x - 16) / 2, y: child.y - 6 }, [child.branch]));
    }
    const click = () => node.solution !== null && choose(node.solution);
    const parts = [svg("title", {}, [node.counts]), svg("circle", { r: 16 }), svg("text", { y: 4 }, [String(node.number)])];
    circles.push(svg("g", { class: node.minimal ? "node" : "node dominated", transform: `translate(${node.x},${node.y})`, click }, parts));
    treeNodes.set(node.solution, circles.at(-1));
  };
  if (nodes.has(1)) place(nodes.get(1), 0);
  byId("tree").append(svg("svg", { width, height: rows * ROW + 12, role: "img", "aria-label": "The branching tree" }, [...edges, ...circles]));
  say("tree-note", data.tree.note);
  byId("tree-card").hidden = false;
}

const columns = [
  { title: "#", value: (solution) => solution.index + 1, numeric: true },
  { title: "Length", value: (solution) => solution.sequence.length, numeric: true },
  data.hasCosts && { title: "Cost", value: (solution) => BigInt(solution.cost), numeric: true },
  !byId("minimal-choice").hidden && { title: "Minimal", value: (solution) => (solution.minimal ? "yes" : "no") },
  { title: "Firing counts", value: countsText },
];
const redraw = sortableTable(byId("solutions"), columns.filter((column) => column), solutions, {
  keep: (solution) => solution.minimal || !byId("only-minimal").checked,
  decorate(row, solution) {
    const pick = () => choose(solution.index);
    filled(row, { tabindex: 0, "data-index": solution.index, click: pick, keydown: (event) => event.key === "Enter" && pick() }, []);
    row.classList.toggle("chosen", solution === state.solution);
  },
});
byId("only-minimal").addEventListener("change", redraw);
byId("back").addEventListener("click", () => goTo(state.step - 1));
byId("forward").addEventListener("click", () => goTo(state.step + 1));
byId("play").addEventListener("click", play);
byId("position").addEventListener("input", (event) => goTo(Number(event.target.value)));
if (data.tree) drawTree();

// A link such as report.html#solution=2&step=4 opens at that moment.
const linked = new URLSearchParams(location.hash.slice(1));
if (solutions.length) choose(solutions[Number(linked.get("solution")) - 1]?.index ?? 0);
goTo(Math.floor(Number(linked.get("step"))) || 0);
