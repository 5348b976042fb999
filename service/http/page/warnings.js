// Warnings in full and notes folded, each with buttons for the options that it advises.
import { button, element } from "./elements.js";

// Options that "and" joins are one piece of advice.
const ADVICE = /`\w+=[^`]+`(?: and `\w+=[^`]+`)*/g;

function adviceButton(options, follow) {
  const named = (isGiven) => options.filter(([, value]) => (value !== null) === isGiven);
  const text = named(true).length
    ? `Use ${named(true).map((option) => option.join(" ")).join(" and ")}`
    : `Omit ${named(false).map(([name]) => name).join(" and ")}`;
  return button(text, () => follow(options));
}

// A note has no remedy, but its message may name the options for another reading.
function adviceIn({ message, remedy, severity }) {
  if (remedy) return [Object.entries(remedy).map(([name, value]) => [name, value === null ? null : String(value)])];
  const pieces = severity === "note" ? message.match(ADVICE) ?? [] : [];
  return pieces.map((advice) => advice.replaceAll("`", "").split(" and ").map((option) => option.split("=")));
}

// Each code once, with its first message.
function byCode(warnings) {
  return [...new Set(warnings.map(({ code }) => code))].map((code) => {
    const alike = warnings.filter((warning) => warning.code === code);
    const times = alike.length > 1 ? ` (${alike.length.toLocaleString("en")} times)` : "";
    const text = alike[0].message.split("`").map((part, k) => (k % 2 ? element("code", part) : part));
    return { code, content: [element("strong", `${code}${times}: `), ...text], advice: adviceIn(alike[0]) };
  });
}

export function warningItems(warnings, follow) {
  const [real, notes] = ["warning", "note"].map((kind) => byCode(warnings.filter(({ severity }) => severity === kind)));
  function item(content, advice, className) {
    const buttons = advice.map((options) => adviceButton(options, follow));
    return element("li", [...content, ...(buttons.length ? [element("div", buttons, { className: "advice" })] : [])], { className });
  }
  const items = real.map(({ content, advice }) => item(content, advice, "warning"));
  if (!notes.length) return items;
  const summary = element("summary", `Notes: ${notes.map(({ code }) => code).join(", ")}`);
  const folded = element("details", [summary, ...notes.map(({ content }) => element("p", content))]);
  return [...items, item([folded], notes.flatMap(({ advice }) => advice), "notes")];
}

export const failureItem = (detail) => element("li", detail, { className: "failure" });
