const PLACE_RADIUS = 17;
const TRANSITION_HALF = 11;

/** @typedef {[number, number]} Point */

/**
 * Editors draw at different scales. This one puts typical neighbours far enough apart for their labels.
 * @param {Point[]} points
 * @returns {Point[]}
 */
function atCommonScale(points) {
  const gaps = points.map(([x, y]) => Math.min(...points.map(([u, v]) => Math.hypot(x - u, y - v) || Infinity)));
  const typical = gaps.sort((a, b) => a - b)[gaps.length >> 1];
  const scale = Number.isFinite(typical) ? 88 / typical : 1;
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
 * Draws the net, and gives the function that shows a moment of a sequence on it.
 * @param {HTMLElement} canvas
 * @returns {(marking: bigint[], fired: ?number, used: Set<number>, highlighted: Set<number>) => void}
 */
function drawNet(canvas) {
  const { places, transitions } = data.net;
  const points = atCommonScale(data.positions);
  const extent = [...points];
  const label = (name) => [svg("title", {}, [name]), svg("text", { class: "label", y: 33 }, [name.length > 22 ? name.slice(0, 21) + "…" : name])];
  const at = (index) => `translate(${points[index]})`;
  const towards = ([x, y], [u, v], distance) => {
    const share = distance / (Math.hypot(u - x, v - y) || 1);
    return [x + (u - x) * share, y + (v - y) * share];
  };
  const weights = [];
  const arcs = transitions.map((transition, t) => {
    const arc = (kind) => ([place, weight]) => {
      const ends = [[points[place], PLACE_RADIUS + 1], [points[places.length + t], TRANSITION_HALF + 4]];
      const [[from, fromGap], [to, toGap]] = kind === "post" ? ends.reverse() : ends;
      const parallel = ["pre", "post", "inhibit"].filter((side) => transition[side].some(([other]) => other === place)).length > 1;
      const bends = !parallel ? [0, 60, -60, 110, -110, 170, -170] : kind === "inhibit" ? [70, 120] : [24, 70, 120];
      const others = points.length <= 200 ? points.filter((point) => point !== from && point !== to) : [];
      const control = controlPoint(from, to, others, bends);
      const middle = [0, 1].map((axis) => (from[axis] + 2 * control[axis] + to[axis]) / 4);
      extent.push(middle);
      if (weight !== "1") weights.push(svg("text", { class: "label faint", x: middle[0], y: middle[1] + 4 }, [weight]));
      const d = `M${towards(from, control, fromGap)} Q${control} ${towards(to, control, toGap)}`;
      return svg("path", { class: "arc", d, "marker-end": kind === "inhibit" ? "url(#ring)" : "url(#arrow)" });
    };
    return ["pre", "post", "inhibit"].flatMap((kind) => transition[kind].map(arc(kind)));
  });
  const tokens = places.map(() => svg("text", { class: "tokens", y: 5 }));
  const circles = places.map((name, place) => svg("g", { class: "place", transform: at(place) }, [svg("circle", { r: PLACE_RADIUS }), tokens[place], ...label(name)]));
  const side = { x: -TRANSITION_HALF, y: -TRANSITION_HALF, width: 2 * TRANSITION_HALF, height: 2 * TRANSITION_HALF, rx: 2 };
  const boxes = transitions.map(({ name }, t) => svg("g", { class: "transition", transform: at(places.length + t) }, [svg("rect", side), ...label(name)]));
  const marker = (id, shape) => svg("marker", { id, markerUnits: "userSpaceOnUse", markerWidth: 12, markerHeight: 12, refX: 10, refY: 6, orient: "auto" }, [shape]);
  const markers = svg("defs", {}, [marker("arrow", svg("path", { d: "M1,2 L11,6 L1,10 Z" })), marker("ring", svg("circle", { cx: 6, cy: 6, r: 4 }))]);

  const range = (axis, margin) => extent.reduce(([low, high], point) => [Math.min(low, point[axis] - margin), Math.max(high, point[axis] + margin)], [Infinity, -Infinity]);
  const [[left, right], [top, bottom]] = [range(0, 60), range(1, 44)];
  const picture = svg("svg", { viewBox: `${left} ${top} ${right - left} ${bottom - top}`, role: "img", "aria-label": "The net" }, [markers, ...arcs.flat(), ...weights, ...circles, ...boxes]);
  canvas.append(picture);
  let zoom = Math.max(0.3, Math.min(1.1, canvas.clientWidth / (right - left), 590 / (bottom - top)));
  const zoomBy = (factor) => picture.setAttribute("width", Math.floor((right - left) * (zoom *= factor)));
  byId("zoom-in").addEventListener("click", () => zoomBy(1.3));
  byId("zoom-out").addEventListener("click", () => zoomBy(1 / 1.3));
  zoomBy(1);

  return (marking, fired, used, highlighted) => {
    marking.forEach((count, place) => {
      tokens[place].textContent = count === 0n ? "" : count <= 3n ? "●".repeat(Number(count)) : String(count);
      tokens[place].style.fontSize = count > 999n || count === 3n ? "10px" : "";
      circles[place].classList.toggle("waypoint", highlighted.has(place));
    });
    boxes.forEach((box, t) => {
      box.classList.toggle("used", used.has(t));
      for (const element of [box, ...arcs[t]]) element.classList.toggle("fired", t === fired);
    });
  };
}
