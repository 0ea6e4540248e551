import { statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { messageOf } from "../rdf/index.ts";
import { inUtf8, markedEncoding } from "./connectors/encodings.ts";
import { filesInZip, type GeodataFile, openFile, unpacked } from "./connectors/open-file.ts";
import { isDatabaseUrl, openQuery, quoteIdentifier, withCredentials } from "./connectors/postgres.ts";
import type { Opening, Table } from "./connectors/table.ts";
import { baseOf } from "./mapping/generate.ts";
import type { LogicalSource, Mapping } from "./mapping/model.ts";
import { parseMapping } from "./mapping/read-mapping.ts";
import { inputError } from "./problems.ts";
import { type Plan, planMapping } from "./processor/plan.ts";
import type { DocumentPart, Part } from "./processor/records.ts";
import { partsOfTables } from "./processor/table-parts.ts";
import { unquoted } from "./processor/table-records.ts";
import type { GeodataInput, Run } from "./run.ts";
import { sideBySide } from "./side-by-side.ts";
import { bindSources, layerOfTable, nameOfSource } from "./source-binding.ts";

/** Plans a mapping from a file. The inputs stand in for the sources that it names. */
export async function planGiven(path: string, inputs: readonly GeodataInput[], run: Run): Promise<Plan> {
  const mapping = await readMappingFile(path, baseOf(run.options));
  const [url, secondUrl] = inputs.flatMap((input) => ("url" in input ? input.url : []));
  if (secondUrl) throw inputError("A mapping can be run on one database at a time");
  const files = inputs.filter((input): input is GeodataFile => "path" in input && input.path !== resolve(path));
  const urlOf = ({ formulation, database }: LogicalSource) => {
    if (formulation !== "sql") return undefined;
    return (
      url ??
      (database && isDatabaseUrl(database.url)
        ? withCredentials(database.url, database.user, database.password)
        : undefined)
    );
  };
  const inFiles = mapping.maps.map(({ source }) => source).filter((source) => urlOf(source) === undefined);
  if (
    inFiles.some(({ query, database }) => query ?? database) ||
    (files.length === 0 && inFiles.some(({ tableName }) => tableName && !mapping.fromGeoTriples))
  ) {
    throw inputError(`${path} reads a database: give its URL, as in postgresql://user@host/database`);
  }
  if (url && inFiles.length === mapping.maps.length) throw inputError(`${path} reads no database`);
  const bound = await bindSources(inFiles, files, dirname(resolve(path)), (message) => run.warn(message));
  for (const file of [...bound.values()].flat()) run.expect(statSync(file.path).size);
  const reader = new SourceReader(run);
  return planMapping(
    mapping,
    (source) => reader.partsOf(source, urlOf(source) ?? bound.get(nameOfSource(source)) ?? []),
    run,
  );
}

async function readMappingFile(path: string, base: string): Promise<Mapping> {
  let text: string;
  try {
    const bytes = await readFile(path);
    text = new TextDecoder(markedEncoding(bytes), { fatal: true }).decode(bytes);
  } catch (error) {
    throw inputError(`Cannot read the mapping ${path}: ${messageOf(error)}`);
  }
  return parseMapping(text, path, base);
}

/** Opens each file once, however many logical sources read it. */
class SourceReader {
  readonly #run: Run;
  readonly #known = new Map<string, Promise<unknown>>();

  constructor(run: Run) {
    this.#run = run;
  }

  #once<Result>(key: unknown[], make: () => Promise<Result>): Promise<Result> {
    const text = JSON.stringify(key);
    if (!this.#known.has(text)) this.#known.set(text, make());
    return this.#known.get(text) as Promise<Result>;
  }

  partsOf(stated: LogicalSource, origin: string | GeodataFile[]): Promise<Part[]> {
    const opening = this.#run.opening(stated.options);
    const tableName =
      typeof origin === "string" ? stated.tableName : stated.tableName && layerOfTable(stated.tableName);
    // Tasks that read staged rows have no use for a password.
    const source = { ...stated, tableName, database: undefined, options: opening.options };
    return this.#once(["parts", source, stated.database?.url], async (): Promise<Part[]> => {
      if (typeof origin === "string") return partsOfTables([await this.#query(source, origin, opening)], source);
      if (source.formulation === "json" || source.formulation === "xml")
        return this.#documents(source, origin, opening);
      const tables = await sideBySide(origin, this.#run, (file) =>
        this.#once(["tables", file.path, opening.options], () => openFile(file, opening)),
      );
      return partsOfTables(
        tables.flatMap((layers, at) => chosenLayers(layers, source, origin[at])),
        source,
      );
    });
  }

  #query({ query, tableName }: LogicalSource, url: string, opening: Opening): Promise<Table> {
    this.#run.expect(Number.POSITIVE_INFINITY);
    const inSql = tableName?.replace(/`([^`]*)`/g, (_, name) => quoteIdentifier(name));
    return openQuery(
      { url, name: query ? "query" : unquoted(tableName ?? ""), query, tableName: inSql, key: [] },
      opening,
    );
  }

  async #documents(source: LogicalSource, files: GeodataFile[], opening: Opening): Promise<DocumentPart[]> {
    const documents: DocumentPart["document"][] = [];
    for (const given of files) {
      const members = await this.#once(["members", given.path], async () =>
        given.format === "zip" ? filesInZip(await unpacked(given, opening), opening) : [given],
      );
      for (const file of members) {
        const text = await this.#once(["text", file.path, opening.options], async () =>
          inUtf8(await unpacked(file, opening), opening),
        );
        documents.push({ ...text, label: file.label, bytes: statSync(text.path).size });
      }
    }
    return documents.map((document, at) => ({ source, document, idPrefix: at === 0 ? "" : `${at + 1}-` }));
  }
}

function chosenLayers(layers: Table[], { iterator, tableName }: LogicalSource, file: GeodataFile): Table[] {
  if (layers.length <= 1) return layers;
  const wanted = tableName ?? iterator ?? "";
  const chosen =
    layers.find(({ name }) => name === wanted) ??
    layers.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (chosen) return [chosen];
  throw inputError(
    `${file.label} has no layer ${JSON.stringify(wanted)}: name one of ${layers.map(({ name }) => name).join(", ")} with rml:iterator`,
  );
}
