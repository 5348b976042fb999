// Warnings, each with a button for every option that its message advises.
import { button, element } from "./elements.js";

const ADVICE = /\b(side) (upper|lower)\b|\b(outliers) (keep|set_aside)\b|\b(quantile|cluster_size|resolution) (\d+(?:\.\d+)?(?:e[-+]?\d+)?)/g;

function adviceIn(message, follow) {
  const options = [...message.matchAll(ADVICE)].map((match) => match.slice(1).filter(Boolean));
  return options.map(([name, value]) => button(`Use ${name} ${value}`, () => follow(name, value)));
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
