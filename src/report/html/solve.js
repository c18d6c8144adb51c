const MOST_STEP_BUTTONS = 1000;
const MOST_MARKED_PLACES_LISTED = 200;
const PLAY_MILLISECONDS = 600;
const VIEWS = ["causal", "part", "whole"];

const state = { solution: null, step: 0, timer: null, view: solutions.length ? "causal" : "whole", drawing: null };
const treeNodes = new Map();
const view = viewport(byId("net"));

document.title = `${data.title} · firecount`;
say("title", data.title);
say("description", data.description);
say("headline", data.banner.headline);
say("details", data.banner.details);
byId("verdict").classList.add(data.banner.tone);
say("footer", data.footer);
for (const [title, text] of data.facts) byId("facts").append(html("dt", {}, [title]), html("dd", { class: "brief" }, [text]));
byId("solutions-card").hidden = byId("stepper").hidden = byId("views").hidden = solutions.length === 0;
byId("main").classList.toggle("single", solutions.length === 0);
describeWholeSet();

function draw() {
  const solution = state.solution ?? { sequence: [], waypointSteps: [] };
  const isCausal = state.view === "causal";
  let drawing = "The witness is empty: the source is in the target.";
  if (state.view === "whole" || solution.sequence.length) drawing = isCausal ? drawCausal(solution, goTo) : drawNet(solution, state.view === "whole");
  state.drawing = typeof drawing === "string" ? null : drawing;
  const notes = [
    solution.sequence.length > MOST_FIRINGS_DRAWN && `Only the first ${MOST_FIRINGS_DRAWN} of ${solution.sequence.length} firings are drawn.`,
    data.hasOtherOrder && "Only the net orders these firings; the waypoints and other constraints may rule some orders out.",
  ];
  say("net-note", state.drawing ? (isCausal ? notes.filter((note) => note).join(" ") : "") : drawing);
  byId("causal-legend").hidden = !state.drawing || !isCausal;
  byId("net-legend").hidden = !state.drawing || isCausal;
  for (const name of VIEWS) byId(`view-${name}`).setAttribute("aria-pressed", name === state.view);
  view.put(state.drawing);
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
  view.reveal(state.drawing?.show(step, marking));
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
  say("net-title", `Witness of ${state.solution.extra ? `a ${state.solution.extra} solution` : `solution ${index + 1}`}`);
  redrawTable();
  draw();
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

const redrawTable = solutionTable(() => state.solution, choose);
for (const name of VIEWS) {
  byId(`view-${name}`).addEventListener("click", () => {
    state.view = name;
    draw();
    goTo(state.step);
  });
}
byId("back").addEventListener("click", () => goTo(state.step - 1));
byId("forward").addEventListener("click", () => goTo(state.step + 1));
byId("play").addEventListener("click", play);
byId("position").addEventListener("input", (event) => goTo(Number(event.target.value)));
if (data.tree) drawTree();

// A link such as report.html#solution=2&step=4 opens at that moment.
const linked = new URLSearchParams(location.hash.slice(1));
if (solutions.length) choose(solutions[Number(linked.get("solution")) - 1]?.index ?? Math.max(0, solutions.findIndex((it) => it.sequence.length)));
else draw();
goTo(Math.floor(Number(linked.get("step"))) || 0);
