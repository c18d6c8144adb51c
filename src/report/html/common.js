"use strict";
const data = JSON.parse(document.getElementById("data").textContent);

/** @param {string} id */
const byId = (id) => document.getElementById(id);

/**
 * Strings among the children become text nodes, never markup.
 * @param {Element} element
 * @param {Object<string, string | number | Function>} attributes
 * @param {Array<Node | string>} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  for (const child of children) element.append(child);
  return element;
}

/** @type {(tag: string, attributes?: Object, children?: Array<Node | string>) => HTMLElement} */
const html = (tag, attributes = {}, children = []) => filled(document.createElement(tag), attributes, children);
/** @type {(tag: string, attributes?: Object, children?: Array<Node | string>) => SVGElement} */
const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {number} number */
const spelt = (number) => number.toLocaleString("en-US");

/**
 * Shows the text, or hides the element if there is none.
 * @param {string} id
 * @param {?string} text
 */
function say(id, text) {
  byId(id).textContent = text ?? "";
  byId(id).hidden = !text;
}

/**
 * A `minor` column is left out on a narrow screen.
 * @typedef {{title: string, value: (row: Object) => any, text?: (row: Object) => string, cell?: (row: Object) => Array<Node | string>, numeric?: boolean, minor?: boolean}} Column
 */

/**
 * A table that sorts on a click and filters by the words in `#filter`. Gives its redraw function.
 * @param {HTMLTableElement} table
 * @param {Column[]} columns
 * @param {Object[]} rows
 * @param {{keep?: (row: Object) => boolean, decorate?: (tr: HTMLElement, row: Object) => void, has?: (row: Object, word: string) => boolean,
 *   help: (words: string[]) => string}} options
 */
function sortableTable(table, columns, rows, { keep = () => true, decorate = () => {}, has, help }) {
  const PAGE = 200;
  let mostShown = PAGE;
  const texts = new Map(rows.map((row) => [row, columns.map((column) => String((column.text ?? column.value)(row) ?? ""))]));
  const align = (column) => ({ class: `${column.numeric ? "number" : ""} ${column.minor ? "minor" : ""}` });
  let sortedBy = 0;
  let direction = 1;
  const headers = columns.map((column, index) => {
    const click = () => {
      direction = sortedBy === index ? -direction : 1;
      sortedBy = index;
      draw();
    };
    return html("th", align(column), [html("button", { click }, [column.title])]);
  });
  const body = html("tbody");
  const showMore = () => {
    mostShown += 5 * PAGE;
    draw();
  };
  const more = html("button", { class: "show-more", click: showMore });
  table.after(more);
  table.append(html("thead", {}, [html("tr", {}, headers)]), body);

  function draw() {
    const words = byId("filter").value.toLowerCase().split(/\s+/).filter((word) => word);
    const contains = has ?? ((row, word) => texts.get(row).join(" ").toLowerCase().includes(word));
    const isNegated = (word) => word.startsWith("-") && word.length > 1;
    const kept = rows.filter((row) => keep(row) && words.every((word) => (isNegated(word) ? !contains(row, word.slice(1)) : contains(row, word))));
    const key = (row) => columns[sortedBy].value(row) ?? Infinity;
    kept.sort((a, b) => direction * ((key(a) > key(b)) - (key(a) < key(b))));
    headers.forEach((header, index) => header.setAttribute("aria-sort", index !== sortedBy ? "none" : direction > 0 ? "ascending" : "descending"));
    const focused = document.activeElement.dataset?.index;
    body.replaceChildren(...kept.slice(0, mostShown).map((row) => {
      const tr = html("tr", {}, texts.get(row).map((text, index) => html("td", align(columns[index]), columns[index].cell?.(row) ?? [text])));
      decorate(tr, row);
      return tr;
    }));
    [...body.rows].find((tr) => focused && tr.dataset.index === focused)?.focus({ preventScroll: true });
    more.hidden = kept.length <= mostShown;
    more.textContent = `Show more; ${spelt(kept.length - mostShown)} rows are left`;
    const matching = kept.length < rows.length || words.length ? `${spelt(kept.length)} of ${spelt(rows.length)} rows match. ` : "";
    say("shown", matching + help(words.map((word) => (isNegated(word) ? word.slice(1) : word))));
  }
  byId("filter").addEventListener("input", draw);
  draw();
  return draw;
}
