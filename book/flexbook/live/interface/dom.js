// Elements are built here and nowhere parsed from text, so a bidder's name is never markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

/** An HTML element. An attribute whose value is a function listens to the event of that name. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  if (["input", "button", "summary", "textarea"].includes(tag)) {
    node.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the keys
  }
  if (tag === "input") node.autocomplete = "off"; // or Back restores a value behind our back
  return filled(node, attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const button = (label, click, attributes = {}) =>
  element("button", { type: "button", click, ...attributes }, label);

export const swatch = (colour) => element("i", { class: "swatch", style: `background: ${colour}` });

const legendEntry = (path, text) =>
  element("span", {}, shape("svg", {}, shape("path", path)), text);

/** Entries of a legend, for a class of line or of area in the style sheet. */
export const lineKey = (kind, text) => legendEntry({ d: "M0,5H20", class: `line ${kind}` }, text);
export const areaKey = (kind, text) =>
  legendEntry({ d: "M4,0H20V10H4Z", class: `area ${kind}` }, text);
