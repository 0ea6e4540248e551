import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** Generated data, stores and results. */
export function benchPath(...parts: string[]): string {
  return resolve(process.env.PERIPLUS_BENCH ?? ".bench", ...parts);
}

/** One thing in the data: its RDF statements, and the row that says the same in a table of PostGIS. */
export interface Entity {
  statements: string[];
  table?: string;
  row?: (string | number)[];
}

export interface Dataset {
  name: string;
  /** The N-Triples or N-Quads file. */
  file: string;
  triples: number;
  bytes: number;
  /** A tab-separated file for each table. */
  tables: Record<string, string>;
}

const FLUSH_LENGTH = 1 << 20;

class LineFile {
  bytes = 0;
  readonly #descriptor: number;
  #pending = "";

  constructor(path: string) {
    this.#descriptor = openSync(path, "w");
  }

  add(line: string): void {
    this.#pending += `${line}\n`;
    if (this.#pending.length >= FLUSH_LENGTH) this.#flush();
  }

  close(): void {
    this.#flush();
    closeSync(this.#descriptor);
  }

  #flush(): void {
    const bytes = Buffer.from(this.#pending);
    writeFileSync(this.#descriptor, bytes);
    this.bytes += bytes.length;
    this.#pending = "";
  }
}

/** Generates a dataset unless it is there already. The name, such as `spine-0.1.nt`, must hold every parameter. */
export async function cachedDataset(
  name: string,
  generate: () => Iterable<Entity> | Promise<Iterable<Entity>>,
): Promise<Dataset> {
  const file = benchPath(name);
  const folder = `${file}.tables`;
  // Written last, so that an interrupted run leaves nothing that passes for complete.
  const summaryFile = join(folder, "summary.json");
  if (!existsSync(file) || !existsSync(summaryFile)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(summaryFile, JSON.stringify(write(await generate(), file, folder)));
  }
  const { triples, bytes, tables }: ReturnType<typeof write> = JSON.parse(readFileSync(summaryFile, "utf8"));
  return { name, file, triples, bytes, tables: Object.fromEntries(tables.map((t) => [t, join(folder, `${t}.tsv`)])) };
}

export function deleteDataset({ file }: Dataset): void {
  for (const path of [file, `${file}.tables`]) rmSync(path, { recursive: true, force: true });
}

function write(entities: Iterable<Entity>, file: string, folder: string) {
  const rdf = new LineFile(file);
  const tables = new Map<string, LineFile>();
  let triples = 0;
  for (const { statements, table, row } of entities) {
    for (const statement of statements) rdf.add(`${statement} .`);
    triples += statements.length;
    if (!table || !row) continue;
    const rows = tables.get(table) ?? new LineFile(join(folder, `${table}.tsv`));
    tables.set(table, rows);
    rows.add(row.join("\t"));
  }
  for (const output of [rdf, ...tables.values()]) output.close();
  return { triples, bytes: rdf.bytes, tables: [...tables.keys()] };
}
