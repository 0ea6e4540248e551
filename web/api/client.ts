import type { Country, Explanation, Geometry, Overview, Reasoning, Row, Table } from "./protocol.ts";

export interface Question extends Reasoning {
  query: string;
}

/** Without the user name, password and parameters that the address bar may hold. */
export function pageUrl(): string {
  return location.origin + location.pathname;
}

async function request(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(new URL(path, pageUrl()), init).catch((error) => {
    throw init?.signal?.aborted ? error : new Error("The server cannot be reached.");
  });
  if (!response.ok) throw new Error((await response.text()).trimEnd() || `The server answered ${response.status}.`);
  return response;
}

/** The text only ever travels as `query`, which the server refuses to run as an update. */
function ask(path: string, { query, rdfs, allGraphs }: Question, more: Record<string, string>, signal?: AbortSignal) {
  const body = new URLSearchParams({ query, rdfs: String(rdfs), "union-default-graph": String(allGraphs), ...more });
  return request(path, { method: "POST", body, signal });
}

export async function fetchOverview(): Promise<Overview> {
  return (await request("workbench/overview")).json();
}

export async function fetchCountries(): Promise<Country[]> {
  return (await request("workbench/base-map")).json();
}

export async function fetchExplanation(question: Question, signal: AbortSignal): Promise<Explanation> {
  return (await ask("sparql", question, { explain: "true", format: "json" }, signal)).json();
}

export async function fetchFile(question: Question, format: string): Promise<Blob> {
  return (await ask(format === "csv" ? "workbench/csv" : "sparql", question, { format })).blob();
}

export async function fetchTable(question: Question, signal: AbortSignal, onRows: (count: number) => void) {
  return readTable(await ask("workbench/rows", question, {}, signal), onRows);
}

/** For the workbench's own questions, which are about the triples as they are stored. */
export async function fetchStored(query: string, signal?: AbortSignal, allGraphs = true): Promise<Row[]> {
  const response = await ask("workbench/rows", { query, rdfs: false, allGraphs }, { rewrite: "false" }, signal);
  return (await readTable(response)).rows;
}

async function readTable(response: Response, onRows?: (count: number) => void): Promise<Table> {
  const rows: Row[] = [];
  const shapes: Geometry[] = [];
  let facts: Partial<Table> = {};
  for await (const lines of linesOf(response)) {
    for (const line of lines) {
      const item = JSON.parse(line);
      if (Array.isArray(item)) rows.push(withRecurringShapes(item, shapes));
      else facts = { ...facts, ...item };
    }
    onRows?.(rows.length);
  }
  const { form, variables, capped } = facts;
  if (form && variables && capped !== undefined) return { form, variables, rows, capped };
  throw new Error("The result broke off: the query ran out of time or memory, or the server stopped.");
}

function withRecurringShapes(row: Row, shapes: Geometry[]): Row {
  for (const cell of row) {
    if (cell?.[3] === undefined) continue;
    if (cell[2]) shapes[cell[3]] = cell[2];
    else cell[2] = shapes[cell[3]];
  }
  return row;
}

/** Ends early if the connection breaks, which the missing last line then shows. */
async function* linesOf({ body }: Response): AsyncGenerator<string[]> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const text = (await reader?.read().catch(() => undefined))?.value;
    if (text === undefined) return;
    const lines = text.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield lines;
  }
}
