// The form, as the request that it stands for.
import { byId, element, replaceContent } from "./elements.js";

const ROUTES = {
  regression: "regression/estimate",
  points: "points/estimate",
  windows: "order-book/estimate",
  prices: "order-book/price",
};

export const form = byId("form");
const { x_column, y_column, group_by } = form.elements;
const moreOptions = () => new URLSearchParams(byId("more").value.trim());
const tickedInputs = () => [...byId("input-boxes").querySelectorAll(":checked")].map((box) => box.value);

export const areQuotes = () => ROUTES[byId("model").value].startsWith("order-book");

export function setModel(model) {
  byId("model").value = model;
  for (const fieldset of form.querySelectorAll("fieldset")) {
    fieldset.hidden = fieldset.disabled = !fieldset.dataset.for.split(" ").includes(model);
  }
}

export function requestUrl() {
  const url = new URL(`v1/${ROUTES[byId("model").value]}`, location.href);
  const query = moreOptions();
  for (const [name, value] of new FormData(form)) if (value) query.set(name, value);
  const inputs = new Set([x_column.value, ...tickedInputs()].filter(Boolean));
  if (inputs.size && !areQuotes()) query.set("x_column", [...inputs].join(","));
  url.search = query;
  return url;
}

export function offerColumns(columns) {
  for (const menu of [x_column, y_column, group_by]) {
    const chosen = menu.value;
    replaceContent(menu, [menu.options[0], ...columns.map((name) => new Option(name, name))]);
    menu.value = columns.includes(chosen) ? chosen : "";
  }
  const ticked = tickedInputs();
  const others = columns.filter((name) => ![x_column, y_column, group_by].some((menu) => menu.value === name));
  replaceContent(byId("input-boxes"), others.map((value) => {
    const box = element("input", [], { type: "checkbox", value, checked: ticked.includes(value) });
    return element("label", [box, value]);
  }));
  byId("inputs").hidden = columns.length < 3;
}

// What suited the last file would be wrong for the next, and easy to overlook.
export function forgetOptions() {
  for (const name of ["side", "method", "quantile", "exchange"]) form.elements[name].value = "";
  byId("more").value = "";
  offerColumns([]);
}

// A null value leaves the option out.
export function setOption(name, value) {
  const more = moreOptions();
  more.delete(name);
  if (form.elements[name]) form.elements[name].value = name === "side" && value === "lower" ? "" : value ?? "";
  else if (value !== null) more.set(name, value);
  byId("more").value = more;
}
