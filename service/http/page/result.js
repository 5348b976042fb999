// Showing one answer: the table of groups, the chosen one with its picture, and the downloads.
import { button, byId, element, replaceContent, table } from "./elements.js";
import { curlCommand, postInput, withOptions } from "./requests.js";
import { viewsOf } from "./views.js";
import { failureItem, warningItems } from "./warnings.js";

// A browser takes seconds to lay out more.
const ROWS_AT_ONCE = 500;
const nameOf = ({ label }) => label ?? "(none)";

function pagedTable(header, items, cells) {
  const scroller = table(header, []);
  const body = scroller.querySelector("tbody");
  const more = button("", addRows);
  function addRows() {
    const next = items.slice(body.rows.length, body.rows.length + ROWS_AT_ONCE);
    body.append(...table([], next.map(cells)).querySelectorAll("tbody tr"));
    more.textContent = `Show more of the ${items.length.toLocaleString("en")}`;
    more.hidden = body.rows.length === items.length;
  }
  addRows();
  scroller.append(more);
  return scroller;
}

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", [], { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// `request` has the url, the input and the signal. `follow` sets options, and `fail` shows an error.
export function showResult(response, request, { follow, fail }) {
  const { url, input, signal } = request;
  const { warnings, views, header } = viewsOf(response);
  const menu = byId("shown");
  const fetchAs = async (accept, options, own = signal) => (await postInput(withOptions(url, options), input, accept, own)).blob();
  const onlyShown = () => (header ? { plot_only: views[menu.selectedIndex].label ?? "" } : {});
  let drawing = new AbortController();
  signal.addEventListener("abort", () => drawing.abort());

  async function show(index) {
    const view = views[index] ?? {};
    menu.selectedIndex = index;
    byId("groups").querySelector("[aria-current]")?.removeAttribute("aria-current");
    byId("groups").querySelector("tbody")?.rows[index]?.setAttribute("aria-current", "true");
    const facts = Object.entries(view.facts ?? {});
    replaceContent(byId("answer"), facts.map(([name, value]) => element("div", [element("dt", name), element("dd", value)])));
    replaceContent(byId("warnings"), view.failure ? [failureItem(view.failure)] : warningItems(view.warnings ?? [], follow));
    const { title, header: columns, rows, cells } = view.parts ?? {};
    replaceContent(byId("parts"), title ? [element("h2", title), pagedTable(columns, rows, cells)] : []);

    drawing.abort();
    drawing = new AbortController();
    byId("plot").hidden = true;
    if (!view.facts) return;
    const picture = await fetchAs("image/svg+xml", onlyShown(), drawing.signal);
    URL.revokeObjectURL(byId("plot").src);
    Object.assign(byId("plot"), { src: URL.createObjectURL(picture), hidden: false });
  }

  function download(text, suffix, content) {
    const stem = input.files[0].name.replace(/\..*/, "");
    return button(text, () => content().then((blob) => save(blob, `${stem}-${suffix}`), fail));
  }

  replaceContent(byId("file-warnings"), warningItems(warnings, follow));
  replaceContent(byId("groups"), header ? [pagedTable(header, views, (view) => [nameOf(view), ...view.row])] : []);
  byId("groups").onclick = ({ target }) => {
    const row = target.closest("tbody tr");
    if (row) show(row.sectionRowIndex).catch(fail);
  };
  byId("choice").hidden = !header;
  byId("choice-name").textContent = header ? `Show ${header[0].toLowerCase()}` : "";
  replaceContent(menu, views.map((view) => new Option(nameOf(view))));
  menu.onchange = () => show(menu.selectedIndex).catch(fail);

  const isBoundary = !response.cleaning;
  const isUpper = url.searchParams.get("side") === "upper";
  replaceContent(byId("side"), isBoundary ? [
    isUpper ? "The boundary is taken to lie above the data, as a frontier." : "The boundary is taken to lie below the data, as a floor.",
    button(isUpper ? "Put it below" : "Put it above", () => follow([["side", isUpper ? "lower" : "upper"]])),
  ] : []);
  replaceContent(byId("downloads"), [
    download("Table (CSV)", "result.csv", () => fetchAs("text/csv", {})),
    ...(isBoundary ? [download("Each row with its fit (CSV)", "fitted.csv", () => fetchAs("text/csv", { fitted: true }))] : []),
    download("Everything (JSON)", "result.json", async () => new Blob([JSON.stringify(response, null, 1)])),
    download("Picture (PNG)", "picture.png", () => fetchAs("image/png", onlyShown())),
  ]);
  byId("curl").textContent = curlCommand(url, input);
  byId("result").hidden = false;
  return show(Math.max(views.findIndex((view) => view.facts), 0));
}
