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
 * @typedef {{title: string, value: (row: Object) => any, text?: (row: Object) => string, numeric?: boolean}} Column
 */

/**
 * A table that sorts on a click and filters by the words in `#filter`. Gives its redraw function.
 * @param {HTMLTableElement} table
 * @param {Column[]} columns
 * @param {Object[]} rows
 * @param {{keep?: (row: Object) => boolean, decorate?: (tr: HTMLElement, row: Object) => void}} options
 */
function sortableTable(table, columns, rows, { keep = () => true, decorate = () => {} } = {}) {
  const MOST_SHOWN = 2000;
  const texts = new Map(rows.map((row) => [row, columns.map((column) => String((column.text ?? column.value)(row) ?? ""))]));
  const align = (column) => ({ class: column.numeric ? "number" : "" });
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
  table.append(html("thead", {}, [html("tr", {}, headers)]), body);

  function draw() {
    const words = byId("filter").value.toLowerCase().split(/\s+/).filter((word) => word);
    const matches = (text) => (word) => (word.startsWith("-") && word.length > 1 ? !text.includes(word.slice(1)) : text.includes(word));
    const kept = rows.filter((row) => keep(row) && words.every(matches(texts.get(row).join(" ").toLowerCase())));
    const key = (row) => columns[sortedBy].value(row) ?? Infinity;
    kept.sort((a, b) => direction * ((key(a) > key(b)) - (key(a) < key(b))));
    headers.forEach((header, index) => header.setAttribute("aria-sort", index !== sortedBy ? "none" : direction > 0 ? "ascending" : "descending"));
    body.replaceChildren(...kept.slice(0, MOST_SHOWN).map((row) => {
      const tr = html("tr", {}, texts.get(row).map((text, index) => html("td", align(columns[index]), [text])));
      decorate(tr, row);
      return tr;
    }));
    const shown = Math.min(kept.length, MOST_SHOWN);
    say("shown", shown < rows.length ? `${shown} of ${rows.length} rows are shown.` : "");
  }
  byId("filter").addEventListener("input", draw);
  draw();
  return draw;
}
