import { createReadStream } from "node:fs";
import { join } from "node:path";
import { CRS84, type Geometry, transformVertices } from "../../geometry/index.ts";
import { PeriplusError } from "../../rdf/index.ts";
import { Database, list, name, type Sql, sql } from "../../storage/index.ts";
import { featureOf } from "./plain-values.ts";
import type { Solutions } from "./solutions.ts";
import { type ColumnType, SpooledTable } from "./spooled-table.ts";

const MB = 2 ** 20;

const CASTS: Record<ColumnType, Sql> = {
  BIGINT: sql`BIGINT`,
  DOUBLE: sql`DOUBLE`,
  BOOLEAN: sql`BOOLEAN`,
  VARCHAR: sql`VARCHAR`,
};

/** The same features as GeoJSON holds, with the geometry as WKB. */
export async function* writeGeoParquet(solutions: Solutions): AsyncGenerator<Uint8Array> {
  checkColumnNames(solutions.variables);
  const table = await SpooledTable.create();
  try {
    const sources = new Set<number>();
    await table.fill(solutions, (row) => {
      const { geometry, properties } = featureOf(row, wkbInCrs84);
      if (geometry) sources.add(row.findIndex((term, at) => term !== properties[at]));
      return { cells: properties, wkb: geometry };
    });
    // A variable whose every value became the geometry leaves no empty column behind.
    const kept = [...solutions.variables.entries()].filter(([at]) => table.typeOf(at) || !sources.has(at));
    const path = join(table.folder, "result.parquet");
    await runAlone(copyToParquet(table, kept, path), table);
    yield* createReadStream(path);
  } finally {
    await table.remove();
  }
}

function checkColumnNames(variables: readonly string[]): void {
  for (const variable of variables) {
    const twin = variables.find((other) => other !== variable && other.toLowerCase() === variable.toLowerCase());
    if (twin)
      throw new PeriplusError(
        "unsupported",
        `GeoParquet cannot have columns for both ?${variable} and ?${twin}: rename one`,
      );
  }
}

function wkbInCrs84(geometry: Geometry): string {
  return Buffer.from(transformVertices(geometry, CRS84).wkb).toString("base64");
}

function copyToParquet(table: SpooledTable, variables: [number, string][], path: string): Sql {
  const properties = variables.map(
    ([at, variable]) => sql`cells[${at + 1}]::${CASTS[table.typeOf(at) ?? "VARCHAR"]} AS ${name(variable)}`,
  );
  let geometry = "geometry";
  while (variables.some(([, variable]) => variable.toLowerCase() === geometry)) geometry += "_";
  // Without a "crs" member, GeoParquet means CRS84.
  const columns = { [geometry]: { encoding: "WKB", geometry_types: [] } };
  const metadata = JSON.stringify({ version: "1.1.0", primary_column: geometry, columns });
  return sql`
    COPY (
      SELECT ${list([...properties, sql`from_base64(wkb) AS ${name(geometry)}`])}
      FROM read_json(${table.path}, format = 'newline_delimited', columns = {cells: 'VARCHAR[]', wkb: 'VARCHAR'},
        maximum_object_size = ${Math.max(16 * MB, table.longestLine * 3)})
    ) TO ${path} (FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 16384, KV_METADATA {geo: ${metadata}})`;
}

async function runAlone(statement: Sql, { folder, longestLine }: SpooledTable): Promise<void> {
  const memory = 1024 * MB + longestLine * 32;
  const database = await Database.open({
    memory,
    threads: 1,
    spillFolder: join(folder, "spill"),
    confinedTo: [folder],
  });
  try {
    await database.withSession((session) => session.run(statement));
  } finally {
    database.close();
  }
}
