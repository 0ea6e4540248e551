import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { SpatialIndex } from "../geometry/index.ts";
import { Kind } from "../rdf/index.ts";
import {
  draftOf,
  endToEnd,
  type GeometryFile,
  type IdRange,
  type Layout,
  type ObjectStatistics,
  rowsIn,
  sealFile,
  segmentPath,
  type TableContents,
  type TableFile,
  type TripleFile,
  writeColumns,
  writeOnce,
} from "../storage/index.ts";
import { defineTask } from "../workers/index.ts";
import { findStoredRows, type StoreExtract } from "./existing-rows.ts";
import { sortIntoTables, type Table } from "./partition-order.ts";
import { propertyGroups, sideBySide } from "./property-groups.ts";
import { type QuadRows, releaseRows } from "./quad-rows.ts";
import { type RowSlice, readRows } from "./row-files.ts";
import { geometryContents, propertyContents, TableRows, tripleContents } from "./table-contents.ts";
import { describeTable } from "./table-statistics.ts";
import { extentOf } from "./zones.ts";

export interface PartitionJob {
  store: StoreExtract;
  segmentName: string;
  partition: number;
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

export const writePartition = defineTask("loader.write-partition", async (job: PartitionJob & { slices: RowSlice[] }) =>
  writeAsPartition(job, readRows(job.slices)),
);

/** Sorts one partition's rows, drops the duplicates, and writes its tables and its spatial index. Releases the rows. */
export async function writeAsPartition(job: PartitionJob, rows: QuadRows): Promise<WrittenPartition> {
  const stagingPath = draftOf(join(job.scratch, `staging-${job.partition}`));
  const tables = sortIntoTables(rows, await findStoredRows(job.store, rows, stagingPath));
  const writer = new PartitionWriter(job, rows);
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
  const statistics = tables.map((table) => ({ predicate: table.predicate, objects: describeTable(rows, table) }));
  releaseRows(rows);
  return { triples, geometries, statistics };
}

class PartitionWriter {
  readonly #job: PartitionJob;
  readonly #rows: QuadRows;
  #nextRid: number;

  constructor(job: PartitionJob, rows: QuadRows) {
    this.#job = job;
    this.#rows = rows;
    this.#nextRid = job.firstRid;
  }

  async writeTriples(fileName: string, tables: readonly Table[]): Promise<TripleFile> {
    const lined = this.#lineUp(tables);
    const file = await this.#write(`${fileName}.parquet`, tripleContents(lined));
    return { ...file, ...describe(tables, lined) };
  }

  async writeProperties(tables: readonly Table[]): Promise<TripleFile[]> {
    const lines = sideBySide(this.#rows, tables);
    const members = tables.map((table, at) => ({ ...table, table: this.#lineUp([table], lines[at]) }));
    const file = await this.#write(`properties-${tables[0].predicate}.parquet`, propertyContents(members));
    return members.map((member) => ({
      ...file,
      ...describe([member], member.table),
      member: member.kind,
      rows: member.order.length,
    }));
  }

  async writeGeometries(tables: readonly Table[]): Promise<GeometryFile> {
    const { folder } = this.#job.store;
    const lined = this.#lineUp(tables);
    const systems = [...new Set(this.#rows.shapes.map(({ crs }) => crs))].filter(Boolean);
    const file = await this.#write("geometries.parquet", geometryContents(lined, systems));
    const index = SpatialIndex.build(endToEnd<Float32Array>(Float32Array, lined.boxes));
    const indexPath = this.#path("geometries.rtree");
    await writeOnce(join(folder, indexPath), (draft) => writeFile(draft, index.toBytes()));
    let next = 0;
    const runs = tables.map(({ order }): IdRange => {
      next += order.length;
      return [next - order.length, next - 1];
    });
    const spatial = { index: await sealFile(folder, indexPath), runs, box: index.box, hasEmpty: index.hasEmpty };
    return { ...file, ...describe(tables, lined), ...spatial };
  }

  /** Gives the tables' rows the next row ids. By default one table follows the other. */
  #lineUp(tables: readonly Table[], lines?: Uint32Array): TableRows {
    const orders = tables.map(({ order }) => order);
    const count = orders.reduce((sum, { length }) => sum + length, 0);
    this.#nextRid += count;
    return new TableRows(this.#rows, lines ?? endToEnd<Uint32Array>(Uint32Array, orders), this.#nextRid - count);
  }

  #write(fileName: string, contents: TableContents): Promise<TableFile> {
    return writeColumns(this.#job.store.folder, this.#path(fileName), contents);
  }

  #path(fileName: string): string {
    return segmentPath(this.#job.segmentName, `${this.#job.partition}-${fileName}`);
  }
}

/** What the manifest says of tables that have been written. */
function describe(tables: readonly Table[], { zones, firstRid }: TableRows) {
  return {
    predicates: [...new Set(tables.map((table) => table.predicate))],
    rids: [firstRid, firstRid + rowsIn(zones) - 1] as IdRange,
    subjects: extentOf(zones, "s") as IdRange,
    objects: extentOf(zones, "o"),
    hasLiterals: tables.some((table) => table.kind !== Kind.iri),
    zones,
  };
}
