import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { CRS84, SpatialIndex, sameCoordinates } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import {
  draftOf,
  type GeometryFile,
  type IdRange,
  type Layout,
  type ObjectStatistics,
  rowsIn,
  type Session,
  sealFile,
  segmentPath,
  type TableTraits,
  type TripleFile,
  withTaskSession,
  writeOnce,
  writeTable,
} from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";
import { findStoredRows, type StoreExtract } from "./existing-rows.ts";
import { sortIntoTables, type Table } from "./partition-order.ts";
import { propertyGroups, sideBySide } from "./property-groups.ts";
import { type QuadRows, QuadRowsBuilder } from "./quad-rows.ts";
import { type RowSlice, readRows } from "./row-files.ts";
import { stageGeometries, stageProperties, stageTriples } from "./row-staging.ts";
import { describeTable } from "./table-statistics.ts";
import { extentOf, zonesOf } from "./zones.ts";

export interface PartitionJob {
  store: StoreExtract;
  segmentName: string;
  partition: number;
  slices: RowSlice[];
  firstRid: number;
  layout: Layout;
  minTableRows: number;
  scratch: string;
}

export interface WrittenPartition {
  triples: TripleFile[];
  geometries: GeometryFile[];
  statistics: { predicate: number; objects: ObjectStatistics }[];
}

/** However many predicates there are, a partition has at most this many tables of its own. */
const MAX_VERTICAL_TABLES = 256;

/** Sorts one partition's rows, drops the duplicates, and writes its tables and its spatial index. */
export const writePartition = defineTask<PartitionJob, WrittenPartition>("loader.write-partition", (job) =>
  withTaskSession(async (session) => {
    const rows = gatherSlices(job.slices);
    const stagingPath = draftOf(join(job.scratch, `staging-${job.partition}`));
    const tables = sortIntoTables(rows, await findStoredRows(session, job.store, rows, stagingPath));
    const writer = new PartitionWriter(session, job, rows, stagingPath);
    const spatial = tables.filter((table) => table.kind === Kind.geometry);
    const threshold = Math.max(job.minTableRows, rows.shape.length / MAX_VERTICAL_TABLES);
    const standsAlone = (table: Table) => job.layout !== "triples" && table.order.length >= threshold;
    const thematic = tables.filter((table) => table.kind !== Kind.geometry);
    const shared = thematic.filter((table) => !standsAlone(table));
    const groups = job.layout === "property" ? propertyGroups(rows, thematic.filter(standsAlone), tables) : [];
    const triples: TripleFile[] = [];
    for (const group of groups) triples.push(...(await writer.writeProperties(group)));
    for (const table of thematic.filter((one) => standsAlone(one) && !groups.flat().includes(one))) {
      triples.push(await writer.writeTriples(`predicate-${table.predicate}-${table.kind}`, [table]));
    }
    if (shared.length > 0) triples.push(await writer.writeTriples("triples", shared));
    const geometries = spatial.length > 0 ? [await writer.writeGeometries(spatial)] : [];
    await rm(stagingPath, { force: true });
    const statistics = tables.map((table) => ({ predicate: table.predicate, objects: describeTable(rows, table) }));
    return { triples, geometries, statistics };
  }),
);

function gatherSlices(slices: readonly RowSlice[]): QuadRows {
  const total = (size: "rows" | "payloadBytes") => slices.reduce((sum, slice) => sum + slice[size], 0);
  const builder = new QuadRowsBuilder(total("rows"), total("payloadBytes"));
  for (const slice of slices) builder.addAll(readRows(slice));
  return builder.rows();
}

class PartitionWriter {
  readonly #session: Session;
  readonly #job: PartitionJob;
  readonly #rows: QuadRows;
  readonly #stagingPath: string;
  #nextRid: number;

  constructor(session: Session, job: PartitionJob, rows: QuadRows, stagingPath: string) {
    this.#session = session;
    this.#job = job;
    this.#rows = rows;
    this.#stagingPath = stagingPath;
    this.#nextRid = job.firstRid;
  }

  async writeTriples(fileName: string, tables: readonly Table[]): Promise<TripleFile> {
    const order = joined(tables);
    const contents = this.#describe(tables, order);
    const query = stageTriples(this.#stagingPath, this.#rows, order, contents.rids[0]);
    const file = await writeTable(
      this.#session,
      this.#job.store.folder,
      this.#path(`${fileName}.parquet`),
      query,
      this.#traits(order),
    );
    return { ...file, ...contents };
  }

  async writeProperties(tables: readonly Table[]): Promise<TripleFile[]> {
    const orders = sideBySide(this.#rows, tables);
    const entries = tables.map((table, at) => ({ ...this.#describe([table], orders[at]), member: table.kind }));
    const members = tables.map((table, at) => ({ ...table, order: orders[at], firstRid: entries[at].rids[0] }));
    const path = this.#path(`properties-${tables[0].predicate}.parquet`);
    const query = stageProperties(this.#stagingPath, this.#rows, members);
    const file = await writeTable(this.#session, this.#job.store.folder, path, query, this.#traits(joined(tables)));
    return entries.map((entry, at) => ({ ...file, ...entry, rows: tables[at].order.length }));
  }

  async writeGeometries(tables: readonly Table[]): Promise<GeometryFile> {
    const { folder } = this.#job.store;
    const order = joined(tables);
    const contents = this.#describe(tables, order);
    const { query, boxes, systems } = stageGeometries(this.#stagingPath, this.#rows, order, contents.rids[0]);
    const file = await writeTable(this.#session, folder, this.#path("geometries.parquet"), query, {
      geoMetadata: geoMetadata(systems),
    });
    const index = SpatialIndex.build(boxes);
    const indexPath = this.#path("geometries.rtree");
    await writeOnce(join(folder, indexPath), (draft) => writeFile(draft, index.toBytes()));
    let next = 0;
    const runs = tables.map(({ order }): IdRange => {
      next += order.length;
      return [next - order.length, next - 1];
    });
    const spatial = { index: await sealFile(folder, indexPath), runs, box: index.box, hasEmpty: index.hasEmpty };
    return { ...file, ...contents, ...spatial };
  }

  #traits(order: Uint32Array): TableTraits {
    const { value, shapes } = this.#rows;
    const hasFloats = shapes.some(({ kind }) => kind === Kind.float || kind === Kind.double);
    return { hasNegativeZero: hasFloats && order.some((row) => Object.is(value[row], -0)) };
  }

  #path(fileName: string): string {
    return segmentPath(this.#job.segmentName, `${this.#job.partition}-${fileName}`);
  }

  /** What the manifest says of a file with these tables, which it gives their row ids. */
  #describe(tables: readonly Table[], order: Uint32Array) {
    const firstRid = this.#nextRid;
    const zones = zonesOf(this.#rows, order, firstRid);
    this.#nextRid += rowsIn(zones);
    return {
      predicates: [...new Set(tables.map((table) => table.predicate))],
      rids: [firstRid, this.#nextRid - 1] as IdRange,
      subjects: extentOf(zones, "s") as IdRange,
      objects: extentOf(zones, "o"),
      hasLiterals: tables.some((table) => table.kind !== Kind.iri),
      zones,
    };
  }
}

function joined(tables: readonly Table[]): Uint32Array {
  const order = new Uint32Array(tables.reduce((sum, table) => sum + table.order.length, 0));
  let at = 0;
  for (const table of tables) {
    order.set(table.order, at);
    at += table.order.length;
  }
  return order;
}

/** https://geoparquet.org/releases/v1.1.0/ : no `crs` means CRS84, and null that it is not one known system. */
function geoMetadata(systems: readonly string[]): object {
  const lonLat = systems.every((crs) => sameCoordinates(crs, CRS84));
  const column = { encoding: "WKB", geometry_types: [], ...(!lonLat && { crs: null }) };
  return { version: "1.1.0", primary_column: "wkb", columns: { wkb: column } };
}
