// Elements are built, never parsed from text, so that whatever a user typed stays text.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number>} Attributes */

/** @template {Element} T @param {T} element @param {Child[]} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
  return element;
}

/** @template {Element} T @param {T} element @param {Attributes} attributes */
function having(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} attributes @param {Child[]} children
 */
export function html(tag, attributes, ...children) {
  return fill(having(document.createElement(tag), attributes), ...children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return fill(having(element, attributes), ...children);
}

/** @param {() => void} press @param {Child[]} label */
export function button(press, ...label) {
  const element = html("button", { type: "button" }, ...label);
  element.addEventListener("click", press);
  return element;
}

/** @param {string[]} lines */
export function list(lines) {
  return lines.length > 0 && html("ul", {}, ...lines.map((line) => html("li", {}, line)));
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function dialog(id) {
  return /** @type {HTMLDialogElement} */ (byId(id));
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Redraws only if `data` has changed: replacing a button under a thumb would lose the tap.
 * @param {Element} element @param {unknown} data @param {() => Child[]} draw
 */
export function update(element, data, draw) {
  const key = JSON.stringify(data);
  if (drawnFrom.get(element) !== key) fill(element, ...draw());
  drawnFrom.set(element, key);
}
