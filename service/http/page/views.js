// A response as the page shows it: warnings about the file, and a view for each group or symbol.
// A view has its label, its row in the table of all, its facts, its warnings and its parts.

const count = (number) => number.toLocaleString("en");
// A table leaves out the notes, so that the rows in doubt stand out.
const codes = (warnings) => [...new Set(warnings.filter(({ severity }) => severity !== "note").map(({ code }) => code))].join(", ");
const percent = (level) => `${+(100 * level).toFixed(4)}%`;

// To the third digit of the error.
function rounder(error) {
  const digits = Math.min(Math.max(2 - Math.floor(Math.log10(error || 1e-4)), 0), 15);
  return (value) => value?.toFixed(digits) ?? "-";
}

function withInterval({ estimate, standard_error, confidence_interval: limits }) {
  if (!limits) return ["-", "-"];
  const fixed = rounder(standard_error ?? (limits.high - limits.low) / 4);
  return [fixed(estimate), `${fixed(limits.low)} to ${fixed(limits.high)}`];
}

function atQuantile({ at_quantile }) {
  if (!at_quantile) return "";
  const [estimate, interval] = withInterval(at_quantile);
  return `${estimate} (${interval})`;
}

function boundaryFacts(result, source) {
  const [estimate, interval] = withInterval(result);
  const { quantile } = result.parameters;
  const facts = {
    [quantile ? `Mean of the ${quantile.value} quantile` : "Mean of the boundary"]: estimate,
    [`${percent(result.confidence_interval.level)} interval`]: interval,
  };
  if (result.at_quantile) facts[`At quantile ${result.at_quantile.quantile}`] = atQuantile(result);
  facts["Standard error"] = rounder(result.standard_error)(result.standard_error);
  facts["Block size"] = `${+result.block_size.toPrecision(3)}`;
  facts.Method = result.method;
  if (result.edge_shape) facts.Edge = `${result.edge_shape.kind}, exponent ${result.edge_shape.exponent.toFixed(2)}`;
  if (result.excursions) {
    const rows = result.excursions.reduce((sum, { n }) => sum + n, 0);
    facts.Excursions = `${count(result.excursions.length)} passed under, with ${count(rows)} rows`;
  }
  const { x, y } = source?.used ?? {};
  if (y) facts.Columns = x ? `x = ${x}, y = ${y}` : `y = ${y}`;
  return facts;
}

function segmentTable(segments, source) {
  const origin = source?.x_unit && Date.parse(source.x_origin);
  const place = (x) => (source?.x_unit ? new Date(origin + 1000 * x).toISOString().replace(".000", "") : +x.toPrecision(10));
  return {
    title: `${count(segments.length)} segments`,
    header: ["From", "To", "Rows", "Mean", "Interval"],
    rows: segments,
    cells: (segment) => [place(segment.start), place(segment.end), count(segment.n), ...withInterval(segment)],
  };
}

function boundaryView({ group, result, error }, source) {
  if (!result) return { label: group, row: ["-", "-", "", "-", error.detail], failure: error.detail };
  return {
    label: group,
    row: [...withInterval(result), atQuantile(result), count(result.n), codes(result.warnings)],
    facts: boundaryFacts(result, source),
    warnings: result.warnings,
    parts: result.segments && segmentTable(result.segments, source),
  };
}

function windowTable(windows) {
  return {
    title: `${count(windows.length)} window(s)`,
    header: ["Start", "Efficient price", "Interval", "Mid", "Volatility", "Changes", "Warnings"],
    rows: windows,
    cells: (own) => [
      own.start, ...withInterval(own), rounder(own.standard_error)(own.mid),
      own.volatility?.value.toPrecision(3) ?? "-", count(own.n), codes(own.warnings),
    ],
  };
}

function priceTable(prices) {
  return {
    title: `${count(prices.length)} price(s)`,
    header: ["Time", "Price", "Low", "High", "Bid", "Ask"],
    rows: prices,
    cells: ({ time, price, low, high, bid, ask }) => [
      time, ...[price, low, high].map(rounder(Math.abs(high - low))), bid ?? "-", ask ?? "-",
    ],
  };
}

function symbolView(label, items, { windows, cleaning, sources }) {
  const last = items.findLast((item) => (item.estimate ?? item.price ?? null) !== null) ?? items.at(-1);
  const parts = windows ? windowTable(items) : priceTable(items);
  const [time, price, ...others] = parts.cells(last);
  const range = windows ? others[0] : `${others[0]} to ${others[1]}`;
  const warnings = items.flatMap((item) => item.warnings ?? []);
  const counts = Object.entries(cleaning).filter(([, number]) => number);
  const facts = {
    [windows ? "Efficient price in the last window" : "Last price"]: price,
    [windows ? "Interval" : "Band"]: range,
    [windows ? "From" : "At"]: String(time),
    "In the file": counts.map(([kind, number]) => `${count(number)} ${kind.replaceAll("_", " ")}`).join(", "),
  };
  if (sources) facts.Layout = sources[0].layout;
  return { label, row: [price, range, count(items.length), codes(warnings)], facts, warnings, parts };
}

function symbolViews(response) {
  const bySymbol = new Map();
  for (const item of response.windows ?? response.prices) {
    if (!bySymbol.has(item.symbol)) bySymbol.set(item.symbol, []);
    bySymbol.get(item.symbol).push(item);
  }
  return [...bySymbol].map(([symbol, items]) => symbolView(symbol, items, response));
}

export function viewsOf(response) {
  const { groups, source, warnings } = response;
  if (response.cleaning) {
    const header = ["Symbol", "Last", ...(response.windows ? ["Interval", "Windows"] : ["Band", "Prices"]), "Warnings"];
    const views = symbolViews(response);
    return { warnings, views, header: views.length > 1 && header };
  }
  if (!groups) return { warnings: [], views: [boundaryView({ group: null, result: response }, source)] };
  const header = ["Group", "Estimate", "Interval", "At a low quantile", "Rows", "Warnings"];
  return { warnings, header, views: groups.map((group) => boundaryView(group, source)) };
}
