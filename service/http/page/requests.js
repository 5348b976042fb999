// Asking the service. An input is its files, and for an example the URL that made them.
import { byId } from "./elements.js";

export async function post(url, body, accept, signal) {
  const headers = { Accept: accept };
  if (byId("key").value) headers.Authorization = `Bearer ${byId("key").value}`;
  const response = await fetch(url, { method: "POST", body, headers, signal });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw Object.assign(new Error(problem.detail), { columns: problem.columns });
}

// The file's name can hold its symbol and its date, so it goes as a form. Two are LOBSTER's pair.
function fields({ files }) {
  if (files.length === 1) return [["file", files[0]]];
  const pair = ["message", "orderbook"].map((role) => [role, files.find(({ name }) => name.includes(role))]);
  if (files.length > 2 || pair.some(([, file]) => !file)) {
    throw new Error("Choose one file, or LOBSTER's message and orderbook files together.");
  }
  return pair;
}

export function postInput(url, input, accept, signal) {
  const body = new FormData();
  for (const [name, file] of fields(input)) body.append(name, file);
  return post(url, body, accept, signal);
}

export function withOptions(url, options) {
  const changed = new URL(url);
  for (const [name, value] of Object.entries(options)) changed.searchParams.set(name, value);
  return changed;
}

export function curlCommand(url, input) {
  const quote = (text) => `'${String(text).replaceAll("'", "'\\''")}'`;
  const curl = byId("key").value ? 'curl -H "Authorization: Bearer $FLOORLINE_API_KEY"' : "curl";
  if (input.url) {
    return `${curl} -s -X POST -H 'Accept: text/csv' ${quote(input.url)} |\n  ${curl} --data-binary @- ${quote(url)}`;
  }
  const path = (name) => (/[;,"]/.test(name) ? JSON.stringify(name) : name); // curl's own quoting
  const files = fields(input).map(([role, { name }]) => `-F ${quote(`${role}=@${path(name)}`)}`);
  return `${curl} ${files.join(" ")} ${quote(url)}`;
}
