const MOST_FIRINGS_DRAWN = 300;

/**
 * For each firing, the earlier ones that it needs: those whose tokens it takes or reads, oldest tokens
 * first, and those that a read or inhibitor arc orders it after.
 * @param {number} source
 * @param {number[]} sequence
 * @returns {Array<Map<number, {places: Set<number>, passesToken: boolean}>>}
 */
function causesOf(source, sequence) {
  const places = new Map();
  const at = (place) => places.get(place) ?? places.set(place, { batches: [], takers: [], inhibited: [] }).get(place);
  for (const [place, tokens] of data.sources[source]) at(place).batches.push({ maker: null, tokens: BigInt(tokens), readers: [] });
  return sequence.map((t, step) => {
    const causes = new Map();
    const need = (earlier, place, passesToken) => {
      if (earlier === null || earlier === step) return;
      const cause = causes.get(earlier) ?? causes.set(earlier, { places: new Set(), passesToken }).get(earlier);
      cause.places.add(place);
      cause.passesToken ||= passesToken;
    };
    const { pre, post, inhibit } = data.net.transitions[t];
    const weightIn = (arcs, place) => BigInt(arcs.find((arc) => arc[0] === place)?.[1] ?? 0);
    for (const [place] of inhibit) {
      at(place).takers.forEach((taker) => need(taker, place, false));
      at(place).inhibited.push(step);
    }
    for (const [place, weight] of pre) {
      let [toSee, toTake] = [BigInt(weight), BigInt(weight) - weightIn(post, place)];
      if (toTake > 0n) at(place).takers.push(step);
      for (const batch of at(place).batches) {
        if (toSee <= 0n) break;
        need(batch.maker, place, true);
        toSee -= batch.tokens;
        const taken = toTake <= 0n ? 0n : toTake < batch.tokens ? toTake : batch.tokens;
        if (taken > 0n) batch.readers.forEach((reader) => need(reader, place, false));
        [batch.tokens, toTake] = [batch.tokens - taken, toTake - taken];
        if (weightIn(post, place) > 0n && batch.tokens > 0n) batch.readers.push(step);
      }
      at(place).batches = at(place).batches.filter((batch) => batch.tokens > 0n);
    }
    for (const [place, weight] of post) {
      const tokens = BigInt(weight) - weightIn(pre, place);
      if (tokens <= 0n) continue;
      at(place).inhibited.forEach((earlier) => need(earlier, place, false));
      at(place).batches.push({ maker: step, tokens, readers: [] });
    }
    return causes;
  });
}

/**
 * The causes as links, without those that follow from others.
 * @param {ReturnType<causesOf>} causes
 */
function directLinks(causes) {
  const [ancestors, links] = [[], []];
  causes.forEach((own, to) => {
    let known = 0n;
    for (const [from, cause] of [...own].sort((a, b) => b[0] - a[0])) {
      if (!((known >> BigInt(from)) & 1n)) links.push({ from, to, ...cause });
      known |= ancestors[from] | (1n << BigInt(from));
    }
    ancestors.push(known);
  });
  return links;
}

/**
 * @param {{source: number, sequence: number[], waypointSteps: number[]}} solution
 * @param {(step: number) => void} goToStep
 * @returns {Drawing}
 */
function drawCausal({ source, sequence, waypointSteps }, goToStep) {
  const firings = sequence.slice(0, MOST_FIRINGS_DRAWN).map((t, before) => {
    const met = waypointSteps.flatMap((step, waypoint) => (step === before + 1 ? [waypoint + 1] : []));
    const [name, flag] = [data.net.transitions[t].name, met.length ? `waypoint ${met.join(", ")}` : ""];
    return { name, flag, width: Math.max(textWidth(shortened(name)), textWidth(flag)) + 20, height: flag ? 42 : 26 };
  });
  const links = directLinks(causesOf(source, sequence.slice(0, MOST_FIRINGS_DRAWN)));
  for (const link of links) {
    link.names = [...link.places].map((place) => data.net.places[place]);
    link.label = shortened(link.names[0]) + (link.names.length > 1 ? ` +${link.names.length - 1}` : "");
    link.width = textWidth(link.label) * 0.85;
  }
  const { centres, routes, labels } = layOut(firings, links, 20);
  const arcs = links.map((link, index) => svg("path", {
    class: link.passesToken ? "arc" : "arc waits", d: curve(routes[index]), "marker-end": "url(#arrow)", "data-link": `${link.from + 1}>${link.to + 1}`,
  }));
  const names = links.map((link, index) =>
    svg("text", { class: "label faint small", x: labels[index][0], y: labels[index][1] + 3 }, [svg("title", {}, [link.names.join(", ")]), link.label]));
  const boxes = firings.map(({ name, flag, width, height }, before) =>
    svg("g", { class: flag ? "firing waypoint" : "firing", transform: `translate(${centres[before]})`, click: () => goToStep(before + 1) }, [
      svg("title", {}, [`step ${before + 1}: ${name}`]),
      svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 5 }),
      svg("text", { y: flag ? -3 : 4.5 }, [shortened(name)]),
      flag ? svg("text", { class: "flag small", y: 13 }, [flag]) : "",
    ]));
  const corners = (centre, { width = 0, height = 0 }) => [-1, 1].map((side) => [centre[0] + (side * width) / 2, centre[1] + (side * height) / 2]);
  const extent = [...firings.flatMap((box, index) => corners(centres[index], box)), ...links.flatMap((link, index) => corners(labels[index], link)), ...routes.flat()];
  const show = (step) => {
    boxes.forEach((box, before) => {
      box.classList.toggle("fired", before + 1 === step);
      box.classList.toggle("done", before + 1 < step);
    });
    arcs.forEach((arc, index) => arc.classList.toggle("fired", links[index].to + 1 === step));
    return boxes[Math.max(0, step - 1)];
  };
  return { ...framed("The causal diagram of the witness", extent, [...arcs, ...names, ...boxes]), show };
}
