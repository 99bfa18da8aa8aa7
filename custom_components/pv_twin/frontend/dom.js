// Builds and updates the DOM. Strings only ever become text nodes, so a name cannot be markup.

/** @import { Child } from "./types.js" */
/** @typedef {Record<string, string | number | false | null | undefined>} Attributes */

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "path", "line"]);

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function h(tag, attributes, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS(SVG, tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value || value === 0) element.setAttribute(name, String(value));
  }
  for (const child of children) {
    if (child) element.append(child);
  }
  return element;
}

/** @param {string} name One of the Material Design icons that Home Assistant ships. */
export function icon(name) {
  return h("ha-icon", { icon: `mdi:${name}`, "aria-hidden": "true" });
}

/**
 * A button that the card handles by its `data-action`.
 * @param {string} action
 * @param {string} label
 * @param {{ symbol?: string, primary?: boolean, fault?: number }} [options]
 */
export function button(action, label, { symbol, primary, fault } = {}) {
  const attributes = {
    type: "button",
    class: primary ? "action primary" : "action",
    "data-key": action,
    "data-action": action,
    "data-fault": fault,
  };
  return h("button", attributes, symbol && icon(symbol), label);
}

/**
 * @param {number} fraction
 * @param {string} label
 */
export function bar(fraction, label) {
  const percent = Math.round(100 * fraction);
  const aria = { role: "progressbar", "aria-label": label, "aria-valuenow": percent };
  return h("div", { class: "bar", style: `--filled: ${percent}%`, ...aria });
}

/**
 * Make `shown` look like `wanted` while keeping its nodes, and so the focus and open lists.
 * @param {Element} shown
 * @param {Element} wanted
 */
export function patchChildren(shown, wanted) {
  const keys = new Set([...wanted.childNodes].map(keyOf));
  for (const node of [...shown.childNodes]) {
    if (!keys.has(keyOf(node))) node.remove();
  }
  let cursor = shown.firstChild;
  for (const node of [...wanted.childNodes]) {
    if (cursor && keyOf(cursor) === keyOf(node)) {
      patch(cursor, node);
      cursor = cursor.nextSibling;
    } else {
      shown.insertBefore(node, cursor);
    }
  }
  while (cursor) {
    const surplus = cursor;
    cursor = cursor.nextSibling;
    surplus.remove();
  }
}

/** @param {Node} node */
function keyOf(node) {
  const key = node instanceof Element && (node.getAttribute("data-key") ?? node.classList[0]);
  return `${node.nodeName} ${key}`;
}

/**
 * @param {Node} shown
 * @param {Node} wanted
 */
function patch(shown, wanted) {
  if (!(shown instanceof Element && wanted instanceof Element)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of shown.getAttributeNames()) {
    if (name !== "open" && !wanted.hasAttribute(name)) shown.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  patchChildren(shown, wanted);
}
