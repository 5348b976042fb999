// From each change of the file or of an option, to a new answer.
import { byId } from "./elements.js";
import { areQuotes, forgetOptions, form, offerColumns, requestUrl, setModel, setOption } from "./options.js";
import { post, postInput } from "./requests.js";
import { showResult } from "./result.js";

const EXAMPLES = {
  delays: { model: "regression", curve: "sine", side: "lower", n: 1000 },
  steps: { model: "regression", curve: "steps", side: "lower", n: 2000, rate: 4 },
  frontier: { model: "regression", curve: "sqrt", side: "upper", n: 400, rate: 5, design: "irregular" },
  points: { model: "points", curve: "wave", side: "lower", n: 600 },
};
const ONE_COLUMN = matchMedia("(max-width: 48rem)");

let input = null;
let running = new AbortController();

function useFiles(files, url = null) {
  input = { files: [...files], url, isNew: !url };
  byId("file-name").textContent = input.files.map(({ name }) => name).join(", ");
  if (!url) byId("example").value = "";
  forgetOptions();
  setModel(input.files.length > 1 ? "windows" : "regression");
}

async function loadExample(name, signal) {
  const url = new URL(`v1/simulate?${new URLSearchParams(EXAMPLES[name])}`, location.href);
  useFiles([new File([await (await post(url, "", "text/csv", signal)).blob()], `${name}.csv`)], url);
  setModel(EXAMPLES[name].model);
  setOption("side", EXAMPLES[name].side);
}

// The service knows the vendors' layouts. But any three columns of numbers could be read as quotes.
async function holdsQuotes(refusal, signal) {
  if (refusal.message.includes("use order-book") || /_(message|orderbook)_\d/.test(input.files[0].name)) return true;
  if (!refusal.columns) return false;
  try {
    const response = await postInput(new URL("v1/order-book/estimate", location.href), input, "application/json", signal);
    return (await response.json()).sources[0].layout !== "plain";
  } catch {
    return false;
  }
}

async function estimate(signal) {
  const request = { url: requestUrl(), input, signal };
  let response;
  try {
    response = await (await postInput(request.url, input, "application/json", signal)).json();
  } catch (error) {
    if (!input.isNew || areQuotes() || !(await holdsQuotes(error, signal))) {
      signal.throwIfAborted();
      input.isNew &&= !error.columns;
      throw error;
    }
    setModel("windows");
    return estimate(signal);
  }
  input.isNew = false;
  if (response.source) offerColumns(response.source.columns);
  return showResult(response, request, { follow, fail });
}

function follow(options) {
  for (const [name, value] of options) setOption(name, value);
  refresh();
}

function fail(error) {
  if (error.name === "AbortError") return;
  if (error.columns) offerColumns(error.columns);
  Object.assign(byId("error"), { textContent: error.message, hidden: false });
}

async function refresh(changed) {
  running.abort();
  const { signal } = (running = new AbortController());
  const example = byId("example").value;
  if (!input && !example) return;
  Object.assign(byId("status"), { textContent: "Estimating...", hidden: false });
  byId("error").hidden = byId("result").hidden = true;
  byId("outcome").classList.add("asked");
  if (ONE_COLUMN.matches && changed?.type !== "checkbox") byId("outcome").scrollIntoView();
  try {
    if (example && (!input || changed === byId("example"))) await loadExample(example, signal);
    await estimate(signal);
  } catch (error) {
    fail(error);
  }
  if (!signal.aborted) byId("status").hidden = true;
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  if (target.files?.length) useFiles(target.files);
  if (target === byId("model")) setModel(target.value);
  refresh(target);
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop" && event.dataTransfer.files.length) {
      useFiles(event.dataTransfer.files);
      refresh();
    }
  });
}
setModel(byId("model").value); // a browser may have restored it
