// Building elements, and updating the page from them. A string is always text, never markup.

const SVG_TAGS = new Set(["svg", "path"]);
const EVENTS = /** @type {const} */ (["onclick", "onchange", "onsubmit"]);

/**
 * A function is an event handler, and `style` holds properties. A false attribute is left out.
 * @param {string} tag With classes after dots, as in `p.note`.
 * @param {Record<string, unknown>} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const [name = "div", ...classes] = tag.split(".");
  const element = SVG_TAGS.has(name)
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  /** @type {Record<string, unknown>} */
  const all = {
    ...attributes,
    class: [...classes, attributes.class].filter(Boolean).join(" ") || null,
  };
  for (const [key, value] of Object.entries(all)) {
    if (typeof value === "function") {
      Object.assign(element, { [key]: value });
    } else if (key === "style") {
      for (const [property, it] of Object.entries(value ?? {}))
        element.style.setProperty(property, String(it));
    } else if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(key, String(value));
    }
  }
  element.append(...nodes(children));
  return element;
}

/**
 * Make an element's children like the given ones. What can stay does, so that the focus, a scroll
 * position and a click in progress outlast the update. One with `data-own` keeps its own children.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, ...children) {
  const fresh = nodes(children);
  fresh.forEach((node, at) => {
    const old = parent.childNodes[at];
    if (!old) parent.append(node);
    else if (old instanceof Text && node instanceof Text) updateText(old, node);
    else if (old instanceof Element && node instanceof Element && isAlike(old, node)) {
      updateElement(old, node);
    } else old.replaceWith(node);
  });
  while (parent.childNodes.length > fresh.length) parent.lastChild?.remove();
}

/** @type {(old: Element, fresh: Element) => boolean} */
const isAlike = (old, fresh) => old.tagName === fresh.tagName && old.id === fresh.id;

/** @type {(old: Text, fresh: Text) => void} */
function updateText(old, fresh) {
  if (old.data !== fresh.data) old.data = fresh.data;
}

/** @type {(old: Element, fresh: Element) => void} */
export function updateElement(old, fresh) {
  const [mine, theirs] = /** @type {[HTMLElement, HTMLElement]} */ ([old, fresh]);
  const isSet = old.getAttribute("value") !== fresh.getAttribute("value");
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (value === old.getAttribute(name) || name === "open") continue;
    if (name === "style") mine.style.cssText = theirs.style.cssText;
    else if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  for (const event of EVENTS) Object.assign(old, { [event]: theirs[event] });
  const chosen = fresh instanceof HTMLSelectElement ? fresh.selectedIndex : -1;
  if (!old.hasAttribute("data-own")) update(old, [...fresh.childNodes]);
  // A control that acts on each change shows what is saved. Any other keeps what was typed.
  const isBound = theirs.onchange !== null;
  if (old instanceof HTMLSelectElement && isBound) old.selectedIndex = chosen;
  if (old instanceof HTMLInputElement && old.type !== "file") {
    if (isBound) old.checked = old.defaultChecked;
    if (isSet || (isBound && old !== document.activeElement)) old.value = old.defaultValue;
  }
}

/**
 * What is absent leaves an empty text, so that the nodes after it keep their places.
 * @type {(children: Child[]) => Node[]}
 */
function nodes(children) {
  return children.flatMap((it) => {
    if (Array.isArray(it)) return nodes(it);
    return [it instanceof Node ? it : new Text(it || "")];
  });
}

/** @type {(event: Event) => HTMLInputElement} */
export const control = (event) => /** @type {HTMLInputElement} */ (event.currentTarget);
