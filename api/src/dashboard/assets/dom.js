// Views build plain elements, and `morph` brings the page in line with them. Nodes that stay are
// never replaced, which keeps focus, selection and scroll. Nothing here parses HTML, so a string
// can only ever become text.

const HANDLERS = ["onclick", "oninput", "onchange", "onsubmit"];

/** `h("a.button", {href}, "text")`. Attributes are optional; false and null leave things out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  const { class: extra, ...attributes } = rest[0]?.constructor === Object ? rest.shift() : {};
  if (extra) classes.push(extra);
  if (classes.length) element.className = classes.join(" ");
  element.append(...nodes(rest));
  for (const [name, value] of Object.entries(attributes)) {
    if (HANDLERS.includes(name) || name === "indeterminate") element[name] = value;
    else if (present(value)) setAttribute(element, name, value === true ? "" : value);
  }
  return element;
}

/** Makes `content` the children of `parent`. Siblings are matched by `data-key`, or else by tag. */
export function morph(parent, ...content) {
  const spare = Map.groupBy(parent.childNodes, identity);
  const children = nodes(content).map((fresh) => {
    const old = spare.get(identity(fresh))?.shift();
    return old ? update(old, fresh) : fresh;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

function update(old, fresh) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  const { value, checked, indeterminate } = fresh;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  }
  for (const name of HANDLERS) old[name] = fresh[name];
  morph(old, [...fresh.childNodes]);
  if (old.type === "checkbox") Object.assign(old, { checked, indeterminate });
  else if (old.matches("input, select") && old !== document.activeElement) old.value = value;
  return old;
}

function setAttribute(element, name, value) {
  // The content security policy refuses a style attribute, but not the style object.
  if (name === "style") element.style.cssText = value;
  else element.setAttribute(name, value);
}

const present = (value) => value !== false && value !== null && value !== undefined;

const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? node.classList?.[0] ?? ""}`;

const nodes = (content) =>
  content
    .flat(Infinity)
    .filter(present)
    .map((child) => (child instanceof Node ? child : new Text(child)));
