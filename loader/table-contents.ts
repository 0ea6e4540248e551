// The columns of each kind of table, as docs/storage-format.md lists them, filled one row group at a time.
import { CRS84, sameCoordinates, TYPE_NAMES } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import {
  type Column,
  type ColumnGroup,
  type ColumnType,
  columnsFor,
  memberColumnName,
  type ObjectColumn,
  ROW_GROUP_ROWS,
  type TableContents,
  type Zone,
} from "../storage/index.ts";
import type { Table } from "./partition-order.ts";
import type { QuadRows } from "./quad-rows.ts";
import { NO_ROW, RowGroup } from "./row-group.ts";
import { zoneOf } from "./zones.ts";

const OBJECT_TYPES: Record<ObjectColumn | "rid", ColumnType> = {
  rid: "int64",
  o: "int64",
  lex: "text",
  type: "text",
  num: "double",
  time: "timestamp",
};

const id = (name: string): Column => ({ name, type: "int64" });
const optional = (name: string, type: ColumnType): Column => ({ name, type, nullable: true });

const TRIPLE_COLUMNS = [
  ...["rid", "s", "p", "g"].map(id),
  optional("o", OBJECT_TYPES.o),
  optional("kind", "int8"),
  ...(["lex", "type", "num", "time"] as const).map((name) => optional(name, OBJECT_TYPES[name])),
];

const GEOMETRY_COLUMNS: Column[] = [
  ...TRIPLE_COLUMNS,
  optional("wkb", "blob"),
  optional("crs", "text"),
  optional("geometry_type", "text"),
  { name: "valid", type: "boolean" },
];

/** Rows in the order of a file, which it gives row ids. Its zones and boxes are known once the file is written. */
export class TableRows {
  readonly zones: Zone[] = [];
  /** Of each row group's geometries. */
  readonly boxes: Float32Array[] = [];
  readonly firstRid: number;
  readonly rows: QuadRows;
  readonly lines: Uint32Array;
  #nextRid: number;

  constructor(rows: QuadRows, lines: Uint32Array, firstRid: number) {
    this.rows = rows;
    this.lines = lines;
    this.firstRid = firstRid;
    this.#nextRid = firstRid;
  }

  /** The row group that starts at this line. They must be asked for in their order. */
  groupAt(start: number, end = start + ROW_GROUP_ROWS) {
    const group = new RowGroup(this.rows, this.lines.subarray(start, end));
    const rid = group.rowIds(this.#nextRid);
    this.zones.push(zoneOf(group, this.#nextRid));
    if (group.geometry) this.boxes.push(group.geometry.boxes);
    this.#nextRid += group.subjects.length;
    return { group, rid };
  }
}

export function tripleContents(table: TableRows): TableContents {
  return { columns: TRIPLE_COLUMNS, groups: tripleGroups(table) };
}

/** `systems` are the CRSs of the usable geometries. */
export function geometryContents(table: TableRows, systems: readonly string[]): TableContents {
  // https://geoparquet.org/releases/v1.1.0/ : no `crs` means CRS84, and null that it is not one known system.
  const lonLat = systems.every((crs) => sameCoordinates(crs, CRS84));
  const wkb = { encoding: "WKB", geometry_types: [], ...(!lonLat && { crs: null }) };
  const geo = JSON.stringify({ version: "1.1.0", primary_column: "wkb", columns: { wkb } });
  return { columns: GEOMETRY_COLUMNS, groups: tripleGroups(table), keyValues: { geo } };
}

/** To fetch one text, DuckDB unpacks its whole row group, so long texts such as outlines get fewer rows to a group. */
const ROW_GROUP_BYTES = 4 * 2 ** 20;

function endOfGroup({ rows: { offsets }, lines }: TableRows, start: number): number {
  const most = Math.min(lines.length, start + ROW_GROUP_ROWS);
  let end = start;
  for (let bytes = 0; end < most && bytes < ROW_GROUP_BYTES; end++)
    bytes += offsets[lines[end] + 1] - offsets[lines[end]];
  return end;
}

function* tripleGroups(table: TableRows): Generator<ColumnGroup> {
  for (let start = 0, end = 0; start < table.lines.length; start = end) {
    end = endOfGroup(table, start);
    const { group, rid } = table.groupAt(start, end);
    const values: ColumnGroup["values"] = {
      rid,
      s: { form: "numbers", numbers: group.subjects },
      p: group.coded(({ predicate }) => predicate),
      g: group.coded(({ graph }) => graph),
      kind: group.coded(({ kind }) => (kind === Kind.iri ? null : kind)),
      ...group.objectColumns(),
      ...geometryValues(group),
    };
    yield { rows: group.lineCount, values };
  }
}

function geometryValues(group: RowGroup): ColumnGroup["values"] {
  if (!group.geometry) return {};
  const { wkb, types, valid } = group.geometry;
  return {
    wkb,
    crs: group.coded(({ crs }) => crs || null),
    geometry_type: { form: "coded", entries: [null, ...TYPE_NAMES.slice(1)], codes: types },
    valid: { form: "numbers", numbers: valid },
  };
}

export interface Member extends Pick<Table, "predicate" | "kind"> {
  /** As `sideBySide` has lined them up. */
  table: TableRows;
}

export function propertyContents(members: readonly Member[]): TableContents {
  const own = members.flatMap(({ predicate, kind }) =>
    (["rid", ...columnsFor(kind)] as const).map((column) =>
      optional(memberColumnName(predicate, kind, column), OBJECT_TYPES[column]),
    ),
  );
  return { columns: [id("s"), id("g"), ...own], groups: propertyGroupsOf(members) };
}

function* propertyGroupsOf(members: readonly Member[]): Generator<ColumnGroup> {
  const { rows, lines } = members[0].table;
  for (let start = 0; start < lines.length; start += ROW_GROUP_ROWS) {
    const count = Math.min(ROW_GROUP_ROWS, lines.length - start);
    const [subjects, graphs] = [new Float64Array(count), new Float64Array(count)];
    for (let line = 0; line < count; line++) {
      let owner = NO_ROW;
      for (let at = 0; owner === NO_ROW; at++) owner = members[at].table.lines[start + line];
      subjects[line] = rows.subject[owner];
      graphs[line] = rows.shapes[rows.shape[owner]].graph;
    }
    const values: ColumnGroup["values"] = {
      s: { form: "numbers", numbers: subjects },
      g: { form: "numbers", numbers: graphs },
    };
    for (const { predicate, kind, table } of members) {
      const { group, rid } = table.groupAt(start);
      const objects = group.objectColumns();
      values[memberColumnName(predicate, kind, "rid")] = rid;
      for (const column of columnsFor(kind)) values[memberColumnName(predicate, kind, column)] = objects[column];
    }
    yield { rows: count, values };
  }
}
