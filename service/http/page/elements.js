// Text from files and from the service only ever becomes text nodes, never markup.
export const byId = (id) => document.getElementById(id);

export function element(tag, children = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of [children].flat()) made.append(child);
  return made;
}

export const button = (text, onclick) => element("button", text, { type: "button", onclick });

export function replaceContent(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child); // too many to spread into one call
}

export function table(header, rows) {
  const row = (tag, cells) => element("tr", cells.map((cell) => element(tag, String(cell))));
  const head = element("thead", row("th", header));
  const body = element("tbody", rows.map((cells) => row("td", cells)));
  return element("div", element("table", [head, body]), { className: "scroll", tabIndex: 0 });
}
