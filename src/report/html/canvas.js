/** @typedef {[number, number]} Point */
/** @typedef {{picture: SVGElement, width: number, height: number, show: (step: number, marking: bigint[]) => ?Element}} Drawing */

const LONGEST_LABEL = 34;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "13px system-ui, sans-serif";

/** Long names often differ only at their ends, so the middle goes. @param {string} name */
const shortened = (name) => (name.length > LONGEST_LABEL ? `${name.slice(0, 16)}…${name.slice(17 - LONGEST_LABEL)}` : name);
/** @param {string} text */
const textWidth = (text) => ruler.measureText(text).width;

/**
 * A layered layout from the top down. Each link leads from an earlier box to a later one.
 * @param {Array<{width: number, height: number}>} boxes
 * @param {Array<{from: number, to: number, width?: number}>} links `width` is the room for a label.
 * @returns {{centres: Point[], routes: Point[][], labels: Point[]}}
 */
function layOut(boxes, links, ranksep) {
  const graph = new dagre.graphlib.Graph({ multigraph: true }).setGraph({ nodesep: 18, edgesep: 10, ranksep });
  boxes.forEach((box, index) => graph.setNode(`n${index}`, { ...box }));
  const edges = links.map(({ width }) => (width ? { width, height: 12, labelpos: "c" } : {}));
  links.forEach(({ from, to }, index) => graph.setEdge(`n${from}`, `n${to}`, edges[index], `e${index}`));
  dagre.layout(graph);
  const point = ({ x, y }) => [x, y];
  return {
    centres: boxes.map((_, index) => point(graph.node(`n${index}`))),
    routes: edges.map((edge) => edge.points.map(point)),
    labels: edges.map(point),
  };
}

/** A smooth path from the first point to the last, drawn towards the others. @param {Point[]} points */
function curve(points) {
  const bends = points.slice(1, -1).map((point, index) => {
    const next = points[index + 2];
    return `Q${point} ${index === points.length - 3 ? next : [(point[0] + next[0]) / 2, (point[1] + next[1]) / 2]}`;
  });
  return `M${points[0]} ${bends.join(" ") || `L${points[1]}`}`;
}

/**
 * @param {string} title
 * @param {Point[]} extent What must be in view.
 * @param {SVGElement[]} parts
 */
function framed(title, extent, parts) {
  const range = (axis) => extent.reduce(([low, high], it) => [Math.min(low, it[axis] - 14), Math.max(high, it[axis] + 14)], [Infinity, -Infinity]);
  const [[left, right], [top, bottom]] = [range(0), range(1)];
  const settings = { markerUnits: "userSpaceOnUse", markerWidth: 12, markerHeight: 12, refX: 10, refY: 6, orient: "auto-start-reverse" };
  const markers = svg("defs", {}, [
    svg("marker", { id: "arrow", ...settings }, [svg("path", { d: "M2,2.5 L11,6 L2,9.5 Z" })]),
    svg("marker", { id: "ring", ...settings }, [svg("circle", { cx: 6, cy: 6, r: 4 })]),
  ]);
  const [width, height] = [right - left, bottom - top];
  return { picture: svg("svg", { viewBox: `${left} ${top} ${width} ${height}`, role: "img", "aria-label": title }, [markers, ...parts]), width, height };
}

/**
 * Makes the canvas pan by dragging or scrolling, and zoom by its buttons or by the wheel with Ctrl.
 * @param {HTMLElement} canvas
 * @returns {{put: (drawing: ?Drawing) => void, reveal: (element: ?Element) => void}}
 */
function viewport(canvas) {
  const [LEGIBLE, MOST_HEIGHT] = [0.8, 620];
  let drawing = null;
  let zoom = 1;
  const fitting = () => Math.min(1, (canvas.clientWidth - 2) / drawing.width, (MOST_HEIGHT - 4) / drawing.height);
  function setZoom(next) {
    const centre = [(canvas.scrollLeft + canvas.clientWidth / 2) / canvas.scrollWidth, (canvas.scrollTop + canvas.clientHeight / 2) / canvas.scrollHeight];
    zoom = Math.max(Math.min(0.1, fitting()), Math.min(3, next));
    filled(drawing.picture, { width: drawing.width * zoom, height: drawing.height * zoom }, []);
    canvas.scrollTo(centre[0] * canvas.scrollWidth - canvas.clientWidth / 2, centre[1] * canvas.scrollHeight - canvas.clientHeight / 2);
  }
  byId("zoom-in").addEventListener("click", () => setZoom(zoom * 1.3));
  byId("zoom-out").addEventListener("click", () => setZoom(zoom / 1.3));
  byId("zoom-fit").addEventListener("click", () => setZoom(fitting()));
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey || !drawing) return;
    event.preventDefault();
    setZoom(zoom * (event.deltaY < 0 ? 1.1 : 1 / 1.1));
  }, { passive: false });
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerType === "mouse" && event.buttons === 1) canvas.scrollBy(-event.movementX, -event.movementY);
  });
  return {
    put(next) {
      drawing = next;
      canvas.hidden = byId("zoom").hidden = !drawing;
      canvas.replaceChildren(drawing?.picture ?? "");
      if (!drawing) return;
      // A drawing that would be too small to read is cut off instead, until Fit is pressed.
      setZoom(Math.max(LEGIBLE, fitting()));
      canvas.scrollTo((canvas.scrollWidth - canvas.clientWidth) / 2, 0);
    },
    reveal(element) {
      if (!element) return;
      const [inner, outer] = [element.getBoundingClientRect(), canvas.getBoundingClientRect()];
      const shift = (low, high) => (inner[low] < outer[low] || inner[high] > outer[high] ? (inner[low] + inner[high] - outer[low] - outer[high]) / 2 : 0);
      canvas.scrollBy(shift("left", "right"), shift("top", "bottom"));
    },
  };
}
