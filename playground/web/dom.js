// Making elements. Text goes in only as text nodes, so nothing that a visitor types is ever markup.

const byId = (id) => document.getElementById(id);

/** An attribute that is `false` is left out. */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) setAttribute(node, name, value);
  node.append(...children);
  return node;
}

function setAttribute(node, name, value) {
  if (value === false) node.removeAttribute(name);
  else node.setAttribute(name, value);
}

const element = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

const shape = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** A message of the library, with what it quotes in backticks set as code. */
const prose = (message) =>
  message.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element('code', {}, part) : part));
