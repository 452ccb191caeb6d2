// The data, and the only ways in which elements are made. A string always becomes text, never markup.

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const { steps, environments } = data.derivation;

/** @param {string} id */
function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number | boolean>} attributes
 * @param {(Node | string)[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) element.append(child);
  return element;
}

/** @param {string} tag @param {Record<string, string | number | boolean>} attributes @param {(Node | string)[]} children */
function html(tag, attributes = {}, children = []) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
function svg(tag, attributes = {}, children = []) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} name @param {string} text */
function span(name, text) {
  return html("span", { class: name }, [text]);
}

/** @param {string} text */
function code(text) {
  return html("code", {}, [text]);
}

/** @param {Summary} summary */
function message(summary) {
  return html("pre", { class: "message" }, [summary.details]);
}

/** @param {HTMLElement} element @param {Record<string, () => void>} actions */
function onKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    const action = actions[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    action();
  });
}

/** @param {number} value @param {number} length */
function clamp(value, length) {
  return Math.max(0, Math.min(length - 1, value));
}

/** An ownership such as `1/3`, as a number. @param {string} share */
function fraction(share) {
  const [above = "0", below = "1"] = share.split("/");
  return Number((BigInt(above) * 1000n) / BigInt(below)) / 1000;
}

/** @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
