// Text from files and from the service only ever reaches the page through textContent.
const byId = (id) => document.getElementById(id);
const form = byId("form");
const columnMenus = [form.elements.x_column, form.elements.y_column];

const EXAMPLES = {
  delays: { model: "regression", curve: "sine", side: "lower", n: 1000 },
  frontier: { model: "regression", curve: "sqrt", side: "upper", n: 400, rate: 5, design: "irregular" },
  points: { model: "points", curve: "wave", side: "lower", n: 600 },
};

let file = null;
let exampleUrl = null;
let running = new AbortController();

function element(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

async function post(url, body, accept) {
  const headers = { Accept: accept };
  if (byId("key").value) headers.Authorization = `Bearer ${byId("key").value}`;
  const response = await fetch(url, { method: "POST", body, headers, signal: running.signal });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw Object.assign(new Error(problem.detail), { columns: problem.columns });
}

function estimateUrl() {
  const url = new URL(`v1/${byId("model").value}/estimate`, location.href);
  url.search = byId("more").value.trim();
  for (const [name, value] of new FormData(form)) if (value) url.searchParams.set(name, value);
  return url;
}

function offerColumns(columns) {
  for (const menu of columnMenus) {
    const chosen = menu.value;
    menu.replaceChildren(new Option("Detect", ""), ...columns.map((name) => new Option(name, name)));
    menu.value = columns.includes(chosen) ? chosen : "";
  }
}

function curlCommand(url) {
  const quote = (text) => `'${String(text).replaceAll("'", "'\\''")}'`;
  const curl = byId("key").value ? 'curl -H "Authorization: Bearer $FLOORLINE_API_KEY"' : "curl";
  if (!exampleUrl) return `${curl} --data-binary ${quote(`@${file.name}`)} ${quote(url)}`;
  return `${curl} -s -X POST -H 'Accept: text/csv' ${quote(exampleUrl)} |\n  ${curl} --data-binary @- ${quote(url)}`;
}

function rounder(standardError) {
  const digits = Math.min(Math.max(2 - Math.floor(Math.log10(standardError || 1e-4)), 0), 15);
  return (value) => value.toFixed(digits);
}

function showAnswer(answer) {
  const fixed = rounder(answer.standard_error);
  const { low, high, level } = answer.confidence_interval;
  const facts = {
    Estimate: fixed(answer.estimate),
    [`${+(100 * level).toFixed(4)}% interval`]: `${fixed(low)} to ${fixed(high)}`,
    "Standard error": fixed(answer.standard_error),
    "Block size": answer.block_size.toPrecision(3),
    Method: answer.method,
  };
  if (answer.segments) facts.Segments = answer.segments.length;
  if (answer.edge_shape) facts.Edge = `${answer.edge_shape.kind}, exponent ${answer.edge_shape.exponent.toFixed(2)}`;
  if (answer.at_quantile) {
    const { quantile, estimate, standard_error, confidence_interval: limits } = answer.at_quantile;
    const [middle, from, to] = [estimate, limits.low, limits.high].map(rounder(standard_error));
    facts[`At quantile ${quantile}`] = `${middle} (${from} to ${to})`;
  }
  if (answer.source) facts.Columns = Object.entries(answer.source.used).map((pair) => pair.join(" = ")).join(", ");
  byId("answer").replaceChildren(...Object.entries(facts).map(([name, value]) => {
    const item = element("div");
    item.append(element("dt", name), element("dd", value));
    return item;
  }));
}

async function estimate() {
  const url = estimateUrl();
  const answer = await (await post(url, file, "application/json")).json();
  const picture = await (await post(url, file, "image/svg+xml")).blob();
  offerColumns(answer.source?.columns ?? []);
  if (answer.groups) byId("answer").replaceChildren();
  else showAnswer(answer);
  const failures = (answer.groups ?? []).filter((group) => group.error);
  byId("warnings").replaceChildren(
    ...answer.warnings.map(({ code, message }) => element("li", `${code}: ${message}`)),
    ...failures.map(({ group, error }) => element("li", `${group}: ${error.detail}`)),
  );
  URL.revokeObjectURL(byId("plot").src);
  byId("plot").src = URL.createObjectURL(picture);
  byId("curl").textContent = curlCommand(url);
  byId("result").hidden = false;
}

function useFile(chosen, url = null) {
  [file, exampleUrl] = [chosen, url];
  byId("file-name").textContent = file.name;
  if (!url) byId("example").value = "";
  offerColumns([]);
}

async function loadExample(name) {
  const url = new URL(`v1/simulate?${new URLSearchParams(EXAMPLES[name])}`, location.href);
  useFile(new File([await (await post(url, "", "text/csv")).blob()], `${name}.csv`), url);
  byId("model").value = EXAMPLES[name].model;
  form.elements.side.value = EXAMPLES[name].side === "upper" ? "upper" : "";
}

async function refresh(changed) {
  running.abort();
  running = new AbortController();
  const example = byId("example").value;
  if (!file && !example) return;
  Object.assign(byId("status"), { textContent: "Estimating...", hidden: false });
  byId("error").hidden = byId("result").hidden = true;
  try {
    if (example && (!file || changed === byId("example"))) await loadExample(example);
    await estimate();
  } catch (error) {
    if (error.name === "AbortError") return;
    if (error.columns) offerColumns(error.columns);
    Object.assign(byId("error"), { textContent: error.message, hidden: false });
  }
  byId("status").hidden = true;
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  if (target.files?.length) useFile(target.files[0]);
  refresh(target);
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop" && event.dataTransfer.files.length) {
      useFile(event.dataTransfer.files[0]);
      refresh();
    }
  });
}
