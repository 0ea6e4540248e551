import { readFile } from "node:fs/promises";
import { compile, type JSONPathQuery, type JSONValue } from "json-p3";
import { messageOf } from "../../rdf/index.ts";
import { textBlocks } from "../connectors/encodings.ts";
import { declaredCrs } from "../connectors/json.ts";
import { JsonStream, jsonText, parseJson } from "../connectors/json-items.ts";
import { readRange } from "../file-range.ts";
import { placerFor } from "../geometries/placement.ts";
import { isGeoJsonShape, wkbOfGeoJson } from "../geometries/wkb-writer.ts";
import { mappingError } from "../mapping/mapping-graph.ts";
import { ROW_NUMBER } from "../mapping/namespaces.ts";
import { type Place, type Problems, RowError } from "../problems.ts";
import { DocumentChecks } from "./document-checks.ts";
import {
  AS_GEOMETRY,
  compact,
  type DocumentPart,
  type Operand,
  type Records,
  type RunSettings,
  type Value,
  type Wanted,
} from "./records.ts";

const KEYS_THEN_ITEMS = /^\$((?:\.\w+)*)\.?\[\*\]$/;
const CRS_MEMBER = /"crs"\s*:\s*\{.{0,80}?"properties"\s*:\s*\{\s*"name"\s*:\s*"([^"]+)"/s;

/** Legacy mappings leave out the `$.`, and write `$.a.[*]` and keys with spaces. */
function compilePath(path: string, isLegacy: boolean): JSONPathQuery {
  const steps = (text: string) => text.replace(/(?:^|\.)([^.[\]*]+)/g, (_, key) => `[${JSON.stringify(key)}]`);
  const isRooted = /^[$@]($|[.[])/.test(path);
  const rooted = isRooted ? `$${path.slice(1)}` : `$${/['"?]/.test(path) ? `.${path}` : steps(path)}`;
  try {
    return compile(isLegacy ? rooted.replace(/(?<!\.)\.\[/g, "[") : rooted);
  } catch (error) {
    throw mappingError(`${path} is not valid JSONPath: ${messageOf(error)}`);
  }
}

export class JsonRecords implements Records {
  readonly #part: DocumentPart;
  readonly #settings: RunSettings;
  readonly #problems: Problems;
  readonly #checks: DocumentChecks;
  readonly #isLegacy: boolean;
  #record: unknown;

  constructor(part: DocumentPart, settings: RunSettings, problems: Problems) {
    this.#part = part;
    this.#settings = settings;
    this.#problems = problems;
    this.#checks = new DocumentChecks(part);
    this.#isLegacy = part.source.dialect !== "core";
  }

  identity(): string {
    return this.#part.idPrefix + this.#checks.records;
  }

  ancestors(): string[] {
    return [];
  }

  place(): Place {
    return { source: this.#part.document.label, unit: "row", line: this.#checks.records };
  }

  reference(reference: string, wanted: Wanted): Operand {
    if (reference === ROW_NUMBER) return { get: () => this.identity() };
    const query = compilePath(reference, this.#isLegacy);
    const convert = this.#converter(reference, wanted);
    this.#checks.expect(reference);
    const get = () => {
      const record = Object(this.#record);
      // A key may hold dots.
      const found = Object.hasOwn(record, reference)
        ? [record[reference]]
        : query.query(this.#record as JSONValue).values();
      if (found.length > 0) this.#checks.found(reference);
      const values = this.#isLegacy ? found.flat() : found;
      return compact(values.filter((value) => value !== null).map(convert));
    };
    return { get };
  }

  #converter(reference: string, wanted: Wanted): (value: unknown) => Value {
    const { source, document } = this.#part;
    const head = readRange(document.path, 0, 4096).toString();
    const crs = source.options.crs ? undefined : declaredCrs(document.label, CRS_MEMBER.exec(head)?.[1]);
    const place = placerFor(crs, source.options, (why) => this.#problems.remark(this.place(), why));
    return (value) => {
      if (typeof value !== "object") return this.#isLegacy ? String(value) : (value as Value);
      if (isGeoJsonShape(value) && (wanted === AS_GEOMETRY || wanted?.endsWith("#wktLiteral")))
        return place({ wkb: wkbOfGeoJson(value) });
      if (this.#isLegacy || (wanted && !Array.isArray(value))) return jsonText(value);
      throw new RowError(
        `${reference} is ${Array.isArray(value) ? "an array; add [*] for its items" : "an object, not a value"}`,
      );
    };
  }

  async forEach(visit: () => void): Promise<void> {
    const { source, document } = this.#part;
    const iterator = source.iterator ?? "$";
    const query = compilePath(iterator, this.#isLegacy);
    const each = (record: unknown) => {
      this.#record = record;
      this.#checks.records++;
      visit();
    };
    const eachIn = (root: unknown) => {
      const found = query.query(root as JSONValue).values();
      for (const record of this.#isLegacy ? found.flat() : found) each(record);
    };
    const keys = KEYS_THEN_ITEMS.exec(iterator)?.[1];
    if (keys !== undefined || iterator === "$") {
      const wants = (path: string[]) => path.map((key) => `.${key}`).join("") === keys;
      await new JsonStream(document.label, { wants, item: each, document: eachIn }).read(textBlocks(document));
    } else {
      eachIn(parseJson((await readFile(document.path)).toString("utf8", document.start), () => document.label));
    }
    this.#checks.conclude(this.#settings, this.#problems);
  }
}
