// Build elements. A string always becomes text and never markup, so users' names are safe.

/**
 * Make an element. An attribute such as `onclick` adds a listener, and one whose value is false,
 * null or undefined is left out. So is such a child.
 */
export function el(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** Make an SVG element, as `el` does for HTML. */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const byId = (id) => document.getElementById(id);

/** Whether a key press belongs to a field in which somebody is typing. */
export function isTyping(event) {
  return event.target.matches?.("input:not([type=range], [type=checkbox], [type=file]), textarea");
}

const isGiven = (value) => value !== false && value !== null && value !== undefined;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isGiven(value)) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter(isGiven));
  return element;
}

/** The options of a list. Each choice is a value, or a value and its words. */
export function options(choices, selected) {
  return choices.map((choice) => {
    const [value, words] = Array.isArray(choice) ? choice : [choice, choice];
    return el("option", { value, selected: value === selected }, words);
  });
}

/** Call `redraw`. If it replaces the element that has the focus, the new one of that id gets it. */
export function keepingFocus(redraw) {
  const focused = document.activeElement;
  redraw();
  if (focused && !focused.isConnected) byId(focused.id)?.focus({ preventScroll: true });
}
