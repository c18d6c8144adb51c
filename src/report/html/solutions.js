const nameOf = (t) => data.net.transitions[t].name;
const solutions = data.solutions.map((solution, index) => {
  const counts = new Map();
  for (const t of [...solution.sequence].sort((a, b) => a - b)) counts.set(t, (counts.get(t) ?? 0) + 1);
  return { ...solution, index, counts };
});

/** The card about all solutions, whichever of them the table holds. */
function describeWholeSet() {
  const { whole } = data;
  byId("whole-card").hidden = !whole;
  byId("whole-card").parentElement.classList.toggle("even", Boolean(whole));
  byId("whole-card").parentElement.classList.toggle("single", !whole);
  if (!whole) return;
  say("whole-title", whole.title);
  say("whole-note", whole.note);
  const bars = (rows, style = "") => html("div", { class: `shares ${style}` }, rows.flatMap(([name, share, text]) =>
    [html("span", {}, [name]), html("i", { style: `width: ${100 * share}%` }), html("span", { class: "number" }, [text])]));
  const withTimes = (use) => nameOf(use.t) + (use.times === "1" ? "" : `×${use.times}`);
  const [always, sometimes] = [true, false].map((isAlways) => whole.uses.filter((use) => use.isAlways === isAlways));
  const fired = new Set(whole.uses.map((use) => use.t));
  const never = [...data.net.transitions.keys()].filter((t) => !fired.has(t));
  const rows = [
    whole.lengths.length > 1 ? ["Lengths", bars(whole.lengths)] : ["Length", whole.lengths[0][0]],
    data.hasCosts && ["Cost", whole.costs],
    ["Fire in all", html("div", { class: "brief" }, [always.map(withTimes).join(", ") || "no transition"])],
    sometimes.length && [sometimes.length > 6 ? `Fire in some (${sometimes.length})` : "Fire in some", bars(sometimes.sort((a, b) => b.share - a.share).map((use) => [withTimes(use), use.share, use.solutions]), "brief")],
    never.length && ["Fire in none", never.length <= 10 ? never.map(nameOf).join(", ") : `the other ${spelt(never.length)} transitions`],
  ];
  for (const [title, content] of rows.filter((row) => row)) byId("whole").append(html("dt", {}, [title]), html("dd", {}, [content]));
}

const transitionsByWord = new Map();

/** A word stands for the transition of that name, or else for all whose names contain it. @param {string} word */
function transitionsCalled(word) {
  if (!transitionsByWord.has(word)) {
    const like = [...data.net.transitions.keys()].filter((t) => nameOf(t).toLowerCase().includes(word));
    const exact = like.filter((t) => nameOf(t).toLowerCase() === word);
    transitionsByWord.set(word, exact.length ? exact : like);
  }
  return transitionsByWord.get(word);
}

/** What the filter does, or what its words mean for the whole set. @param {string[]} words */
function filterHelp(words) {
  if (words.length === 0) return "To filter, type the transitions that a row must fire, with a minus before those that it must not.";
  return words.map((word) => {
    const called = transitionsCalled(word);
    if (called.length !== 1) return called.length ? `“${word}” stands for any of ${called.length} transitions.` : `No transition has “${word}” in its name.`;
    if (!data.solutionsNote) return "";
    if (!data.whole?.isComplete) return `Solutions outside the table may fire ${nameOf(called[0])}.`;
    return `In the whole set, ${data.whole.uses.find((use) => use.t === called[0])?.solutions ?? "none"} of ${data.whole.total} fire ${nameOf(called[0])}.`;
  }).join(" ");
}

/**
 * @param {() => ?Object} chosen
 * @param {(index: number) => void} choose
 * @returns {() => void} The function that redraws it.
 */
function solutionTable(chosen, choose) {
  const entry = (t, count) => (count > 1 ? `${nameOf(t)}×${count}` : nameOf(t));
  const countsText = ({ counts }) => [...counts].map(([t, count]) => entry(t, count)).join(", ") || "(empty)";
  const againstChosen = ({ counts }) => {
    const others = chosen()?.counts ?? counts;
    const parts = [...new Set([...counts.keys(), ...others.keys()])].sort((a, b) => a - b).map((t) => {
      const [own, other] = [counts.get(t) ?? 0, others.get(t) ?? 0];
      return own === other ? entry(t, own) : html("span", { class: own > other ? "more" : own ? "fewer" : "absent" }, [entry(t, own)]);
    });
    return parts.length ? parts.flatMap((part, index) => (index ? [", ", part] : [part])) : ["(empty)"];
  };
  say("solutions-note", data.solutionsNote);
  byId("minimal-choice").hidden = solutions.every((solution) => solution.minimal);
  byId("row-legend").hidden = solutions.length < 2;
  const examples = (data.whole?.uses ?? []).filter((use) => !use.isAlways).map((use) => nameOf(use.t));
  byId("filter").placeholder = examples.length > 1 ? `${examples[0]} -${examples.at(-1)}` : "Filter";
  const columns = [
    { title: "#", value: (solution) => solution.index + 1, text: (solution) => solution.extra ?? solution.index + 1, numeric: true },
    { title: "Length", value: (solution) => solution.sequence.length, numeric: true },
    data.hasCosts && { title: "Cost", value: (solution) => BigInt(solution.cost), numeric: true },
    !byId("minimal-choice").hidden && { title: "Minimal", value: (solution) => (solution.minimal ? "yes" : "no"), minor: true },
    { title: "Firing counts", value: countsText, cell: againstChosen },
    solutions.some(({ end }) => end !== solutions[0].end) && { title: "Ends in", value: ({ end }) => end, minor: true },
  ];
  const redraw = sortableTable(byId("solutions"), columns.filter((column) => column), solutions, {
    keep: (solution) => solution.minimal || !byId("only-minimal").checked,
    has: (solution, word) => transitionsCalled(word).some((t) => solution.counts.has(t)),
    help: filterHelp,
    decorate(row, solution) {
      const pick = () => choose(solution.index);
      filled(row, { tabindex: 0, "data-index": solution.index, click: pick, keydown: (event) => event.key === "Enter" && pick() }, []);
      row.classList.toggle("chosen", solution === chosen());
    },
  });
  byId("only-minimal").addEventListener("change", redraw);
  return redraw;
}
