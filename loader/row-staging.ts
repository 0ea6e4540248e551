// Hands rows to DuckDB: only the columns that vary go into a scratch file, and SQL fills in the rest.
import { TYPE_NAMES } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import {
  columnsFor,
  list,
  memberColumn,
  name,
  type ObjectColumn,
  objectColumns,
  readParquet,
  type ScratchColumn,
  ScratchParquet,
  type ScratchType,
  type Sql,
  sql,
  toSql,
  when,
} from "../storage/index.ts";
import type { Table } from "./partition-order.ts";
import { GEOMETRY_HEADER, hasTime, lexicalStart, type QuadRows, type Shape, viewOf } from "./quad-rows.ts";
import { NO_ROW } from "./zones.ts";

/** The objects of the rows in `order`, as columns of a scratch file whose names end in `suffix`. */
class StagedObjects {
  readonly schema: Record<string, ScratchType> = {};
  /** The distinct shapes of these rows. */
  readonly shapes: Shape[] = [];
  readonly #rows: QuadRows;
  readonly #view: DataView;
  readonly #order: Uint32Array;
  readonly #suffix: string;
  /** For each shape of all rows, its place among `shapes`: from 1, as SQL lists count. */
  readonly #places: Int32Array;
  #columns: Partial<Record<"shape" | "value" | "micros" | "lex", ScratchColumn>> = {};

  constructor(rows: QuadRows, order: Uint32Array, suffix = "") {
    this.#rows = rows;
    this.#view = viewOf(rows.payload);
    this.#order = order;
    this.#suffix = suffix;
    this.#places = new Int32Array(rows.shapes.length);
    const byContent = new Map<string, number>();
    for (let at = 0; at < order.length; at++) {
      if (order[at] === NO_ROW || this.#places[rows.shape[order[at]]] !== 0) continue;
      const shape = rows.shapes[rows.shape[order[at]]];
      const content = JSON.stringify(shape);
      if (!byContent.has(content)) byContent.set(content, this.shapes.push(shape));
      this.#places[rows.shape[order[at]]] = byContent.get(content) ?? 0;
    }
    if (this.shapes.length > 1) this.schema[`shape${suffix}`] = "int32";
    if (this.#fills("o") || this.#fills("num")) this.schema[`value${suffix}`] = "double";
    if (this.#fills("time")) this.schema[`micros${suffix}`] = "int64";
    if (this.#fills("lex")) this.schema[`lex${suffix}`] = "text";
  }

  writeTo({ columns }: ScratchParquet<string>): void {
    const [shape, value, micros, lex] = ["shape", "value", "micros", "lex"].map(
      (column) => columns[column + this.#suffix],
    );
    this.#columns = { shape, value, micros, lex };
  }

  append(line: number): void {
    const { shape, value, micros, lex } = this.#columns;
    const rows = this.#rows;
    const row = this.#order[line];
    const isAbsent = row === NO_ROW;
    const kind = isAbsent ? Kind.iri : rows.shapes[rows.shape[row]].kind;
    const start = isAbsent ? 0 : rows.offsets[row];
    shape?.appendUint32(isAbsent ? 1 : this.#places[rows.shape[row]]);
    value?.appendDouble(isAbsent ? 0 : rows.value[row]);
    micros?.appendUint32(hasTime(kind) ? this.#view.getUint32(start, true) : 0);
    micros?.appendUint32(hasTime(kind) ? this.#view.getUint32(start + 4, true) : 0);
    lex?.appendValue(rows.payload, lexicalStart(kind, this.#view, start), isAbsent ? 0 : rows.offsets[row + 1]);
  }

  /** A property of each row's shape: a constant if all agree. */
  lookUp(property: (shape: Shape) => string | number | boolean | null): Sql {
    const values = this.shapes.map(property);
    if (values.every((value) => value === values[0])) return toSql(values[0]);
    // One string parses far faster than a list of thousands of constants.
    const itemType = typeof values[0] === "number" ? "BIGINT" : typeof values[0] === "boolean" ? "BOOLEAN" : "VARCHAR";
    return sql`from_json(${JSON.stringify(values)}, ${JSON.stringify([itemType])})[${this.#staged("shape")}]`;
  }

  column(column: ObjectColumn): Sql | undefined {
    if (!this.#fills(column)) return undefined;
    const sources = {
      o: sql`${this.#staged("value")}::BIGINT`,
      lex: this.#staged("lex"),
      type: sql`${this.lookUp(({ type }) => type)}::VARCHAR`,
      num: this.#staged("value"),
      time: sql`make_timestamp(${this.#staged("micros")})`,
    };
    return when(
      this.lookUp(({ kind }) => columnsFor(kind).includes(column)),
      sources[column],
    );
  }

  /** The columns of a table of triples. */
  tripleColumns(firstRid: number): Sql {
    return sql`
      (${firstRid} + file_row_number)::BIGINT AS rid, s,
      ${this.lookUp(({ predicate }) => predicate)}::BIGINT AS p, ${this.lookUp(({ graph }) => graph)}::BIGINT AS g,
      ${objectColumns(
        this.lookUp(({ kind }) => kind),
        (column) => this.column(column),
      )}`;
  }

  #fills(column: ObjectColumn): boolean {
    return this.shapes.some(({ kind }) => columnsFor(kind).includes(column));
  }

  #staged(column: string): Sql {
    return name(column + this.#suffix);
  }
}

/** The rows in `order`, as a query with the columns of a table of triples. */
export function stageTriples(path: string, rows: QuadRows, order: Uint32Array, firstRid: number): Sql {
  const objects = new StagedObjects(rows, order);
  const file = new ScratchParquet<string>(path, { s: "int64", ...objects.schema });
  const { s } = file.columns;
  objects.writeTo(file);
  for (let line = 0; line < order.length; line++) {
    s.appendUint64(rows.subject[order[line]]);
    objects.append(line);
    file.endRow();
  }
  file.close();
  return sql`SELECT ${objects.tripleColumns(firstRid)} FROM ${readParquet([path])}`;
}

export interface Member extends Table {
  firstRid: number;
}

/** Tables that `sideBySide` has lined up, as a query with the columns of a property table. */
export function stageProperties(path: string, rows: QuadRows, members: readonly Member[]): Sql {
  const objects = members.map(({ order }, at) => new StagedObjects(rows, order, String(at)));
  const schemas = objects.map(({ schema }, at) => ({ [`rank${at}`]: "int32", ...schema }));
  const file = new ScratchParquet<string>(path, Object.assign({ s: "int64", g: "int64" }, ...schemas));
  const ranks = members.map((_, at) => ({ column: file.columns[`rank${at}`], count: 0 }));
  for (const staged of objects) staged.writeTo(file);
  for (let line = 0; line < members[0].order.length; line++) {
    let owner = NO_ROW;
    for (let at = 0; at < members.length; at++) {
      const row = members[at].order[line];
      if (row !== NO_ROW) owner = row;
      ranks[at].column.appendUint32(row === NO_ROW ? 0 : ++ranks[at].count);
      objects[at].append(line);
    }
    file.columns.s.appendUint64(rows.subject[owner]);
    file.columns.g.appendUint64(rows.shapes[rows.shape[owner]].graph);
    file.endRow();
  }
  file.close();
  const columns = members.flatMap(({ predicate, kind, firstRid }, at) => {
    const rank = name(`rank${at}`);
    const values = columnsFor(kind).map((column) => [column, objects[at].column(column) ?? null] as const);
    return [["rid", sql`${firstRid - 1}::BIGINT + ${rank}`] as const, ...values].map(
      ([column, value]) => sql`${when(sql`${rank} > 0`, value)} AS ${memberColumn(predicate, kind, column)}`,
    );
  });
  return sql`SELECT s, g, ${list(columns)} FROM ${readParquet([path])}`;
}

export interface StagedGeometries {
  query: Sql;
  boxes: Float32Array;
  /** The CRSs of the usable geometries. */
  systems: string[];
}

/** The rows in `order`, as a query with the columns of a geometry table. */
export function stageGeometries(path: string, rows: QuadRows, order: Uint32Array, firstRid: number): StagedGeometries {
  const objects = new StagedObjects(rows, order);
  const file = new ScratchParquet<string>(path, { s: "int64", wkb: "blob", flags: "int32", ...objects.schema });
  const { s, wkb, flags } = file.columns;
  const view = viewOf(rows.payload);
  const boxes = new Float32Array(order.length * 4);
  objects.writeTo(file);
  for (let line = 0; line < order.length; line++) {
    const start = rows.offsets[order[line]];
    for (let side = 0; side < 4; side++) boxes[line * 4 + side] = view.getFloat32(start + side * 4, true);
    s.appendUint64(rows.subject[order[line]]);
    flags.appendUint32(view.getUint8(start + GEOMETRY_HEADER.type) * 2 + view.getUint8(start + GEOMETRY_HEADER.valid));
    wkb.appendValue(rows.payload, start + GEOMETRY_HEADER.wkb, lexicalStart(Kind.geometry, view, start));
    objects.append(line);
    file.endRow();
  }
  file.close();
  const query = sql`
    SELECT ${objects.tripleColumns(firstRid)},
      ${when(sql`flags > 0`, sql`wkb`)} AS wkb,
      ${objects.lookUp(({ crs }) => crs || null)}::VARCHAR AS crs,
      [${list(TYPE_NAMES.slice(1))}][flags // 2] AS geometry_type,
      flags % 2 = 1 AS valid
    FROM ${readParquet([path])}`;
  return { query, boxes, systems: [...new Set(objects.shapes.map(({ crs }) => crs))].filter(Boolean) };
}
