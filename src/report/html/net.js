const PLACE_RADIUS = 15;
const TRANSITION_HALF = 10;
/** Beyond these a layout takes long, and tells nothing. */
const MOST_NODES_LAID_OUT = 300;
const MOST_ARCS_LAID_OUT = 700;

/** @typedef {{t: number, place: number, kind: string, weight: string}} Arc */

/**
 * Editors draw at different scales. This one puts typical neighbours far enough apart for their labels.
 * @param {Point[]} points
 * @param {number} gap
 * @returns {Point[]}
 */
function atCommonScale(points, gap) {
  const gaps = points.map(([x, y]) => Math.min(...points.map(([u, v]) => Math.hypot(x - u, y - v) || Infinity)));
  const typical = gaps.sort((a, b) => a - b)[gaps.length >> 1];
  const scale = Number.isFinite(typical) ? gap / typical : 1;
  return points.map(([x, y]) => [x * scale, y * scale]);
}

/**
 * The control point of an arc's curve: the least bend that clears the other nodes.
 * @param {Point} from
 * @param {Point} to
 * @param {Point[]} others
 * @param {number[]} bends
 * @returns {Point}
 */
function controlPoint([x, y], [u, v], others, bends) {
  const length = Math.hypot(u - x, v - y) || 1;
  const control = (bend) => [(x + u) / 2 + (bend * (v - y)) / length, (y + v) / 2 - (bend * (u - x)) / length];
  const collisions = ([a, b]) => {
    const samples = Array.from({ length: 23 }, (_, index) => (index + 1) / 24);
    const curve = samples.map((s) => [(1 - s) ** 2 * x + 2 * s * (1 - s) * a + s * s * u, (1 - s) ** 2 * y + 2 * s * (1 - s) * b + s * s * v]);
    return others.filter(([p, q]) => curve.some(([c, d]) => Math.hypot(c - p, d - q) < PLACE_RADIUS + 8)).length;
  };
  return bends.map(control).map((point) => [collisions(point), point]).reduce((best, next) => (next[0] < best[0] ? next : best))[1];
}

/**
 * The arcs of these transitions. An input and an output of one weight are one arc of the kind "read".
 * @param {number[]} transitions
 * @returns {Arc[]}
 */
function arcsOf(transitions) {
  return transitions.flatMap((t) => {
    const sides = data.net.transitions[t];
    const isRead = ([place, weight]) => [sides.pre, sides.post].every((side) => side.some((arc) => arc[0] === place && arc[1] === weight));
    const kinds = { pre: sides.pre.filter((arc) => !isRead(arc)), read: sides.pre.filter(isRead), inhibit: sides.inhibit, post: sides.post.filter((arc) => !isRead(arc)) };
    return Object.entries(kinds).flatMap(([kind, arcs]) => arcs.map(([place, weight]) => ({ t, place, kind, weight })));
  });
}

/** The transitions as tokens can first reach them, and then the others, so that the net reads downwards. */
function inFlowOrder() {
  const [marked, order] = [new Set(data.sources[0].map(([place]) => place)), new Set()];
  for (let known = -1; order.size > known;) {
    known = order.size;
    const ready = [...data.net.transitions.keys()].filter((t) => data.net.transitions[t].pre.every(([place]) => marked.has(place)));
    for (const t of ready) {
      order.add(t);
      data.net.transitions[t].post.forEach(([place]) => marked.add(place));
    }
  }
  return [...new Set([...order, ...data.net.transitions.keys()])];
}

/**
 * Nodes are numbered with the places first. Each has its label on its right.
 * @param {number[]} nodes In the order of the flow.
 * @param {Arc[]} arcs
 * @param {(node: number) => string} label
 * @returns {{points: Map<number, Point>, bends: Point[][]}} Each arc's bends, from its place to its transition.
 */
function laidOut(nodes, arcs, label) {
  const rank = new Map(nodes.map((node, index) => [node, index]));
  const boxes = nodes.map((node) => ({ width: 2 * PLACE_RADIUS + 4 + textWidth(label(node)), height: 2 * PLACE_RADIUS }));
  const ends = arcs.map(({ t, place }) => [rank.get(place), rank.get(data.net.places.length + t)]);
  const { centres, routes } = layOut(boxes, ends.map((pair) => ({ from: Math.min(...pair), to: Math.max(...pair) })), 34);
  const points = centres.map(([x, y], index) => [x - boxes[index].width / 2 + PLACE_RADIUS, y]);
  const bends = routes.map((route, index) => {
    const [from, to] = ends[index];
    const hasTwin = ends.some((other, number) => number !== index && other[0] === from && other[1] === to);
    // Between neighbouring layers the route aims at the labels, so a straight line is better.
    const inner = route.length <= 3 && !hasTwin ? [] : route.length <= 3 ? route.slice(1, -1) : route.slice(2, -2);
    return from < to ? inner : inner.reverse();
  });
  return { points: new Map(nodes.map((node, index) => [node, points[index]])), bends };
}

/**
 * The same from the file's own coordinates. Each node has its label below it.
 * @param {Arc[]} arcs
 * @param {(node: number) => string} label
 */
function asInFile(arcs, label) {
  const widths = data.positions.map((_, node) => textWidth(label(node))).sort((a, b) => a - b);
  const points = atCommonScale(data.positions, Math.max(70, Math.min(130, widths[widths.length >> 1] + 16)));
  const bends = arcs.map(({ t, place, kind }) => {
    const [from, to] = [points[place], points[data.net.places.length + t]];
    const hasTwin = arcs.some((other) => other.t === t && other.place === place && other.kind !== kind);
    const choices = !hasTwin ? [0, 60, -60, 110, -110, 170, -170] : kind === "inhibit" ? [70, 120] : kind === "post" ? [-24, -70] : [24, 70];
    return [controlPoint(from, to, points.length <= 200 ? points.filter((point) => point !== from && point !== to) : [], choices)];
  });
  return { points: new Map(points.entries()), bends };
}

/**
 * Draws the part of the net that the solution touches, or the whole. Gives why not, if it is too large.
 * @param {{sequence: number[], waypointSteps: number[]}} solution
 * @param {boolean} isWhole
 * @returns {Drawing | string}
 */
function drawNet({ sequence, waypointSteps }, isWhole) {
  const { places } = data.net;
  const [used, hasPositions] = [new Set(sequence), isWhole && data.positions];
  const size = places.length + data.net.transitions.length;
  const tooLarge = (what) => `${isWhole ? "The whole net" : "This part of the net"} is not drawn: it has ${what}. The causal diagram shows a witness on any net.`;
  if (isWhole && !hasPositions && size > MOST_NODES_LAID_OUT) return tooLarge(`${size} nodes and no coordinates, and the limit is ${MOST_NODES_LAID_OUT}`);
  const transitions = hasPositions ? [...data.net.transitions.keys()] : isWhole ? inFlowOrder() : [...used];
  const arcs = arcsOf(transitions);
  const around = (t, sides) => sides.flatMap((side) => data.net.transitions[t][side].map(([place]) => place));
  const flow = transitions.flatMap((t) => [...around(t, ["pre", "inhibit"]), places.length + t, ...around(t, ["post"])]);
  const nodes = [...new Set([...flow, ...(isWhole ? places.keys() : [])])];
  if (nodes.length === 0) return "There is nothing to draw.";
  if (!hasPositions && (nodes.length > MOST_NODES_LAID_OUT || arcs.length > MOST_ARCS_LAID_OUT)) {
    return tooLarge(`${nodes.length} nodes and ${arcs.length} arcs, and the limits are ${MOST_NODES_LAID_OUT} and ${MOST_ARCS_LAID_OUT}`);
  }
  const name = (node) => places[node] ?? data.net.transitions[node - places.length].name;
  const label = (node) => shortened(name(node));
  const { points, bends } = hasPositions ? asInFile(arcs, label) : laidOut(nodes, arcs, label);

  const [extent, weights] = [[], []];
  const towards = ([x, y], [u, v], distance) => {
    const share = distance / (Math.hypot(u - x, v - y) || 1);
    return [x + (u - x) * share, y + (v - y) * share];
  };
  const paths = arcs.map(({ t, place, kind, weight }, index) => {
    const route = [points.get(place), ...bends[index], points.get(places.length + t)];
    const trimmed = [towards(route[0], route[1], PLACE_RADIUS + 1), ...bends[index], towards(route.at(-1), route.at(-2), TRANSITION_HALF + 4)];
    const [before, after] = [route[(route.length - 1) >> 1], route[route.length >> 1]];
    const middle = [0, 1].map((axis) => (route.length === 3 ? (route[0][axis] + 2 * before[axis] + route[2][axis]) / 4 : (before[axis] + after[axis]) / 2));
    extent.push(...(hasPositions ? [middle] : route));
    if (weight !== "1") weights.push(svg("text", { class: "label faint", x: middle[0], y: middle[1] + 4 }, [weight]));
    const markers = { "marker-start": ["post", "read"].includes(kind) ? "url(#arrow)" : "none", "marker-end": { post: "none", inhibit: "url(#ring)" }[kind] ?? "url(#arrow)" };
    return svg("path", { class: used.size && !used.has(t) ? "arc unused" : "arc", d: curve(trimmed), ...markers });
  });
  const tokens = new Map();
  const shapes = new Map(nodes.sort((a, b) => a - b).map((node) => {
    const [[x, y], width, isPlace] = [points.get(node), textWidth(label(node)), node < places.length];
    const half = Math.max(PLACE_RADIUS, width / 2);
    extent.push(...(hasPositions ? [[x - half, y - PLACE_RADIUS], [x + half, y + 34]] : [[x - PLACE_RADIUS, y - PLACE_RADIUS], [x + PLACE_RADIUS + 4 + width, y + PLACE_RADIUS]]));
    const where = hasPositions ? { y: 30 } : { x: (isPlace ? PLACE_RADIUS : TRANSITION_HALF) + 4 + width / 2, y: 4.5 };
    if (isPlace) tokens.set(node, svg("text", { class: "tokens", y: 4.5 }));
    const side = { x: -TRANSITION_HALF, y: -TRANSITION_HALF, width: 2 * TRANSITION_HALF, height: 2 * TRANSITION_HALF, rx: 2 };
    const shape = isPlace ? [svg("circle", { r: PLACE_RADIUS }), tokens.get(node)] : [svg("rect", side)];
    const kind = isPlace ? "place" : used.has(node - places.length) ? "transition used" : "transition";
    return [node, svg("g", { class: kind, transform: `translate(${x},${y})` }, [...shape, svg("title", {}, [name(node)]), svg("text", { class: "label", ...where }, [label(node)])])];
  }));

  const show = (step, marking) => {
    const highlighted = new Set(waypointSteps.flatMap((met, waypoint) => (met === step ? data.waypointPlaces[waypoint] : [])));
    for (const [place, text] of tokens) {
      const count = marking[place];
      text.textContent = count === 0n ? "" : count <= 3n ? "●".repeat(Number(count)) : String(count);
      text.style.fontSize = count > 999n || count === 3n ? "9px" : "";
      shapes.get(place).classList.toggle("waypoint", highlighted.has(place));
    }
    transitions.forEach((t) => shapes.get(places.length + t).classList.toggle("fired", t === sequence[step - 1]));
    paths.forEach((path, index) => path.classList.toggle("fired", arcs[index].t === sequence[step - 1]));
    return shapes.get(places.length + sequence[Math.max(0, step - 1)]);
  };
  return { ...framed("The net", extent, [...paths, ...weights, ...shapes.values()]), show };
}
