// Hands rows to DuckDB: only the columns that vary go into a scratch file, and SQL fills in the rest.
import { Kind } from "../rdf/index.ts";
import {
  type ByteBuffer,
  list,
  NULL,
  readParquet,
  ScratchParquet,
  type ScratchType,
  type Sql,
  sql,
  toSql,
  when,
} from "../storage/index.ts";
import { GEOMETRY_HEADER, hasTime, lexicalStart, type QuadRows, type Shape, viewOf } from "./quad-rows.ts";

const TRIPLE_SCHEMA = {
  s: "int64",
  shape: "int32",
  value: "double",
  micros: "int64",
  lex: "text",
} satisfies Record<string, ScratchType>;

const GEOMETRY_SCHEMA = {
  s: "int64",
  shape: "int32",
  lex: "text",
  wkb: "blob",
  flags: "int32",
} satisfies Record<string, ScratchType>;

/** Numbers the distinct shapes of the rows that pass, from 1, as SQL lists count. */
class ShapeList {
  readonly shapes: Shape[] = [];
  readonly #rows: QuadRows;
  readonly #numbers: Int32Array;
  readonly #byContent = new Map<string, number>();

  constructor(rows: QuadRows) {
    this.#rows = rows;
    this.#numbers = new Int32Array(rows.shapes.length);
  }

  append(column: ByteBuffer, row: number): Shape {
    const index = this.#rows.shape[row];
    const shape = this.#rows.shapes[index];
    if (this.#numbers[index] === 0) {
      const content = JSON.stringify(shape);
      this.#numbers[index] = this.#byContent.get(content) ?? this.shapes.push(shape);
      this.#byContent.set(content, this.#numbers[index]);
    }
    column.appendUint32(this.#numbers[index]);
    return shape;
  }

  /** A property of each row's shape: a constant if all agree. */
  lookUp(property: (shape: Shape) => string | number | boolean | null): Sql {
    const values = this.shapes.map(property);
    if (values.every((value) => value === values[0])) return toSql(values[0]);
    // One string parses far faster than a list of thousands of constants.
    const itemType = values.some((value) => typeof value === "string")
      ? "VARCHAR"
      : typeof values[0] === "number"
        ? "BIGINT"
        : "BOOLEAN";
    return sql`from_json(${JSON.stringify(values)}, ${JSON.stringify([itemType])})[shape]`;
  }

  commonColumns(firstRid: number): Sql {
    return list([
      sql`(${firstRid} + file_row_number)::BIGINT AS rid`,
      sql`s`,
      sql`${this.lookUp((shape) => shape.predicate)}::BIGINT AS p`,
      sql`${this.lookUp((shape) => shape.graph)}::BIGINT AS g`,
    ]);
  }
}

const hasNumber = (kind: Kind) => kind >= Kind.boolean && kind <= Kind.double;

/** The rows in `order`, as a query with the columns of a table of triples. */
export function stageTriples(path: string, rows: QuadRows, order: Uint32Array, firstRid: number): Sql {
  const file = new ScratchParquet(path, TRIPLE_SCHEMA);
  const { s, shape, value, micros, lex } = file.columns;
  const [shapes, view] = [new ShapeList(rows), viewOf(rows.payload)];
  for (let at = 0; at < order.length; at++) {
    const row = order[at];
    const start = rows.offsets[row];
    const { kind } = shapes.append(shape, row);
    s.appendUint64(rows.subject[row]);
    value.appendDouble(rows.value[row]);
    micros.appendUint32(hasTime(kind) ? view.getUint32(start, true) : 0);
    micros.appendUint32(hasTime(kind) ? view.getUint32(start + 4, true) : 0);
    lex.appendValue(rows.payload, lexicalStart(kind, view, start), rows.offsets[row + 1]);
    file.endRow();
  }
  file.close();
  const ifKind = (test: (kind: Kind) => boolean, result: Sql) =>
    when(
      shapes.lookUp(({ kind }) => test(kind)),
      result,
    );
  return sql`
    SELECT ${shapes.commonColumns(firstRid)},
      (${ifKind((kind) => kind === Kind.iri, sql`value`)})::BIGINT AS o,
      nullif(${shapes.lookUp(({ kind }) => kind)}, ${Kind.iri})::TINYINT AS kind,
      (${ifKind((kind) => kind !== Kind.iri, sql`lex`)})::VARCHAR AS lex,
      ${shapes.lookUp(({ type }) => type || null)}::VARCHAR AS type,
      (${ifKind(hasNumber, sql`value`)})::DOUBLE AS num,
      (${ifKind(hasTime, sql`make_timestamp(micros)`)})::TIMESTAMP AS time
    FROM ${readParquet([path])}`;
}

const GEOMETRY_TYPES = [
  "Point",
  "LineString",
  "Polygon",
  "MultiPoint",
  "MultiLineString",
  "MultiPolygon",
  "GeometryCollection",
];

export interface StagedGeometries {
  query: Sql;
  boxes: Float32Array;
  /** The CRSs of the usable geometries. */
  systems: string[];
}

/** The rows in `order`, as a query with the columns of a geometry table. */
export function stageGeometries(path: string, rows: QuadRows, order: Uint32Array, firstRid: number): StagedGeometries {
  const file = new ScratchParquet(path, GEOMETRY_SCHEMA);
  const { s, shape, lex, wkb, flags } = file.columns;
  const [shapes, view] = [new ShapeList(rows), viewOf(rows.payload)];
  const boxes = new Float32Array(order.length * 4);
  for (let at = 0; at < order.length; at++) {
    const row = order[at];
    const start = rows.offsets[row];
    const textStart = lexicalStart(Kind.geometry, view, start);
    shapes.append(shape, row);
    s.appendUint64(rows.subject[row]);
    for (let side = 0; side < 4; side++) boxes[at * 4 + side] = view.getFloat32(start + side * 4, true);
    flags.appendUint32(view.getUint8(start + GEOMETRY_HEADER.type) * 2 + view.getUint8(start + GEOMETRY_HEADER.valid));
    wkb.appendValue(rows.payload, start + GEOMETRY_HEADER.wkb, textStart);
    lex.appendValue(rows.payload, textStart, rows.offsets[row + 1]);
    file.endRow();
  }
  file.close();
  const usable = sql`flags > 0`;
  const query = sql`
    SELECT ${shapes.commonColumns(firstRid)},
      ${NULL}::BIGINT AS o, ${Kind.geometry}::TINYINT AS kind, lex, ${shapes.lookUp(({ type }) => type)} AS type,
      ${NULL}::DOUBLE AS num, ${NULL}::TIMESTAMP AS time,
      ${when(usable, sql`wkb`)} AS wkb,
      ${shapes.lookUp(({ crs }) => crs || null)}::VARCHAR AS crs,
      [${list(GEOMETRY_TYPES)}][flags // 2] AS geometry_type,
      flags % 2 = 1 AS valid
    FROM ${readParquet([path])}`;
  return { query, boxes, systems: [...new Set(shapes.shapes.map(({ crs }) => crs))].filter(Boolean) };
}
