import type { Geometry } from "../../geometry/index.ts";
import { XSD } from "../../rdf/index.ts";
import { columnNamed } from "../connectors/geometry-columns.ts";
import { readSlice } from "../connectors/open-file.ts";
import { type Cell, placeIn } from "../connectors/table.ts";
import { type FoundGeometry, readGeometryText } from "../geometries/geometry-text.ts";
import { placerFor } from "../geometries/placement.ts";
import { wkbOfPoint } from "../geometries/wkb-writer.ts";
import { ROW_NUMBER } from "../mapping/namespaces.ts";
import { inputError, type Place, type Problems, quoted, RowError } from "../problems.ts";
import { readCoordinate } from "../values/numbers.ts";
import { isPlaceholder } from "../values/profile.ts";
import { cellReader, itemsOfList } from "./cell-readers.ts";
import { FUNCTIONS } from "./functions.ts";
import {
  AS_GEOMETRY,
  compact,
  mapValues,
  type Operand,
  type Records,
  type RunSettings,
  type TablePart,
  type Wanted,
} from "./records.ts";

const ROW_NUMBERS = [ROW_NUMBER, "gid", "R2RMLPrimaryKey"];

export function unquoted(identifier: string): string {
  return /^(["`]).*\1$/s.test(identifier) ? identifier.slice(1, -1).replaceAll('""', '"') : identifier;
}

export function isRowNumber(reference: string): boolean {
  return ROW_NUMBERS.includes(unquoted(reference));
}

export class TableRecords implements Records {
  readonly #part: TablePart;
  readonly #settings: RunSettings;
  readonly #problems: Problems;
  readonly #geometries = new Map<number, Operand>();
  #cells: Cell[] = [];
  #row = 0;
  #rowText = "";
  #line: number | undefined;

  constructor(part: TablePart, settings: RunSettings, problems: Problems) {
    this.#part = part;
    this.#settings = settings;
    this.#problems = problems;
  }

  identity(): string {
    return this.#rowText;
  }

  ancestors(): string[] {
    return [];
  }

  place(): Place {
    return placeIn(this.#part.table.label, this.#row, this.#line);
  }

  async forEach(visit: () => void): Promise<void> {
    const { slice, rowsBefore, table } = this.#part;
    const placeOf = (index: number, line?: number) => placeIn(table.label, rowsBefore + index + 1, line);
    if (!slice) return;
    await readSlice(slice, {
      row: (cells, index, line) => {
        this.#cells = cells;
        this.#row = rowsBefore + index + 1;
        this.#rowText = `${this.#row}`;
        this.#line = line;
        visit();
      },
      reject: (reason, index, line) => this.#problems.reject(placeOf(index, line), reason),
      remark: (text, index, line) => this.#problems.remark(placeOf(index, line), text),
    });
  }

  reference(reference: string, wanted: Wanted): Operand {
    const { columns, label } = this.#part.table;
    const at = this.#columnOf(reference);
    if (at >= 0)
      return columns[at].geometry || wanted === AS_GEOMETRY ? this.#geometry(at) : this.#attribute(at, wanted);
    if (isRowNumber(reference)) return { get: () => this.#rowText, datatype: XSD.integer, isNumbering: true };
    // GeoTriples has many names for a table's geometry, and offers its functions as columns.
    const name = unquoted(reference);
    const main = columns.findIndex(({ geometry }) => geometry);
    const derived = FUNCTIONS.get(name);
    if (main >= 0 && derived?.parameters.join() === AS_GEOMETRY) {
      const geometry = this.#geometry(main);
      const get = () => mapValues(geometry.get(), (value) => derived.evaluate([value], this.#settings));
      return { get, datatype: derived.datatype };
    }
    if (main >= 0 && /geom|wkt/i.test(name)) return this.#geometry(main);
    const hint = this.#part.table.relation ? " (a name in capitals and small letters needs double quotes)" : "";
    throw inputError(
      `${label} has no column ${reference}${hint}: its columns are ${columns.map((column) => column.name).join(", ")}`,
    );
  }

  /** SQL folds the case of a bare name, though R2RML's own tests let one match a query's column as it stands. */
  #columnOf(reference: string): number {
    const { table, source } = this.#part;
    const names = table.columns.map(({ name }) => name);
    const bare = unquoted(reference);
    if (!table.relation || this.#settings.fromGeoTriples) {
      return names.includes(reference) ? names.indexOf(reference) : columnNamed(names, bare);
    }
    if (bare !== reference) return names.indexOf(bare);
    const isStrict = source.dialect === "r2rml" && !table.relation.query;
    const spellings = [...(isStrict ? [] : [bare]), bare.toLowerCase(), bare.toUpperCase()];
    return spellings.map((spelling) => names.indexOf(spelling)).find((at) => at >= 0) ?? -1;
  }

  #remark = (text: string) => this.#problems.remark(this.place(), text);

  #attribute(at: number, wanted: Wanted): Operand {
    const { table, source } = this.#part;
    const column = table.columns[at];
    const read = cellReader(table, column, wanted, source.tidy, this.#remark) ?? ((text: string) => text);
    const get = () => {
      const cell = this.#cells[at];
      if (typeof cell === "string" && !column.isList) return cell === "" && !table.relation ? undefined : read(cell);
      if (cell instanceof RowError) throw cell;
      if (cell === "") return undefined;
      return mapValues(typeof cell === "string" ? itemsOfList(cell) : (cell as string[] | undefined), read);
    };
    return { get, datatype: table.typed ? column.datatype : undefined, isText: true };
  }

  /** Read once for each row, however many term maps use it, and so rejected only once. */
  #geometry(at: number): Operand {
    const known = this.#geometries.get(at);
    if (known) return known;
    const { table, source } = this.#part;
    const { crs, axes } = table.columns[at].geometry ?? {};
    const place = placerFor(crs, source.options, (why) => {
      if (source.tidy) throw new RowError(why);
      this.#remark(why);
    });
    let row = 0;
    let geometries: Geometry | Geometry[] | undefined;
    const get = () => {
      if (row === this.#row) return geometries;
      row = this.#row;
      geometries = undefined;
      geometries = mapValues(axes ? this.#point(axes) : geometriesIn(this.#cells[at]), place);
      return geometries;
    };
    this.#geometries.set(at, { get });
    return { get };
  }

  #point([xAt, yAt]: [number, number]): FoundGeometry | undefined {
    const x = this.#coordinate(xAt);
    const y = this.#coordinate(yAt);
    if (x !== undefined && y !== undefined) return { wkb: wkbOfPoint(x, y) };
    this.#remark("a coordinate is missing, so the feature has no geometry");
    return undefined;
  }

  #coordinate(at: number): number | undefined {
    const { name, spelling } = this.#part.table.columns[at];
    const text = String(this.#cells[at] ?? "").trim();
    if (text === "") return undefined;
    const value = readCoordinate(text, spelling?.decimalComma ?? false);
    if (Number.isFinite(value)) return value;
    if (isPlaceholder(text)) return undefined;
    throw new RowError(`${quoted(text)} in column ${name} is not a coordinate`);
  }
}

function geometriesIn(cell: Cell): FoundGeometry | FoundGeometry[] | undefined {
  if (cell instanceof RowError) throw cell;
  if (cell instanceof Uint8Array) return { wkb: cell };
  if (Array.isArray(cell)) return compact(cell.map(readGeometryText));
  const text = cell?.trim();
  return !text || isPlaceholder(text) ? undefined : readGeometryText(text);
}
