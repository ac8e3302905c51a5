// Builds elements. A string is only ever made into text, so nothing that a user wrote can be markup.

/** @typedef {Node | string | null | undefined | false | 0 | Content[]} Content */
/**
 * A function listens for the event that its key names.
 * @typedef {Record<string, any>} Attributes
 */

/** @param {Content} content @returns {(Node | string)[]} */
export function flat(content) {
  return Array.isArray(content) ? content.flatMap(flat) : content ? [content] : [];
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Content[]} content
 */
function filled(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of flat(content)) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes
 * @param {...Content} content
 */
export function html(tag, attributes, ...content) {
  return filled(document.createElement(tag), attributes, content);
}

/** @param {string} tag @param {Attributes} attributes @param {...Content} content */
export function svg(tag, attributes, ...content) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

/** @param {Element} element @param {...Content} content */
export function replace(element, ...content) {
  element.replaceChildren();
  filled(element, {}, content);
}

/** @param {Content} content */
export function plainText(content) {
  return flat(content)
    .map((x) => (typeof x === "string" ? x : x.textContent))
    .join("");
}

/** @param {Content[]} items @param {string} separator @returns {Content[]} */
export function joined(items, separator) {
  return items.filter((item) => flat(item).length).map((item, i) => (i ? [separator, item] : item));
}

/**
 * Does something that replaces elements, and leaves the focus on the one with the same id.
 * @param {() => void} change
 */
export function keepingFocus(change) {
  const { id = "" } = document.activeElement ?? {};
  change();
  if (id && document.activeElement?.id !== id)
    document.getElementById(id)?.focus({ preventScroll: true });
}
