// Warnings, each with a button for every option that its message advises.
import { button, element } from "./elements.js";

const OPTION = /\bside (?:upper|lower)\b|\b(?:outliers|marks) (?:keep|set_aside)\b|\bexcursions follow\b|\b(?:quantile|cluster_size|resolution) \d+(?:\.\d+)?(?:e[-+]?\d+)?/.source;
// Options that "and" joins are one piece of advice.
const ADVICE = new RegExp(`(?:${OPTION})(?: and (?:${OPTION}))*`, "g");

function adviceIn(message, follow) {
  return (message.match(ADVICE) ?? []).map((advice) =>
    button(`Use ${advice}`, () => follow(advice.split(" and ").map((option) => option.split(" ")))),
  );
}

// Each code once, with its first message.
export function warningItems(warnings, follow) {
  return [...new Set(warnings.map(({ code }) => code))].map((code) => {
    const alike = warnings.filter((warning) => warning.code === code);
    const { message } = alike[0];
    const times = alike.length > 1 ? ` (${alike.length.toLocaleString("en")} times)` : "";
    const item = element("li", [element("strong", `${code}${times}: `), message]);
    const buttons = adviceIn(message, follow);
    if (buttons.length) item.append(element("div", buttons, { className: "advice" }));
    return item;
  });
}

export const failureItem = (detail) => element("li", detail, { className: "failure" });
