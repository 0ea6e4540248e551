import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { type GeodataFile, openFile } from "./connectors/open-file.ts";
import { databaseLabel, listRelations, openQuery, quoteIdentifier } from "./connectors/postgres.ts";
import { distinctNames, type Table } from "./connectors/table.ts";
import { hasNoCode } from "./geometries/placement.ts";
import { classNameOf, type MappedTable, safeName, writeMapping } from "./mapping/generate.ts";
import type { LogicalSource } from "./mapping/model.ts";
import { parseMapping } from "./mapping/read-mapping.ts";
import { keepsColumn, keepsTable } from "./mapping/table-filter.ts";
import { inputError } from "./problems.ts";
import { fingerprint, SAMPLE_ROWS } from "./processor/fingerprint.ts";
import { type Plan, planMapping } from "./processor/plan.ts";
import { partsOfTables } from "./processor/table-parts.ts";
import type { GeodataInput, Run } from "./run.ts";
import { sideBySide } from "./side-by-side.ts";

type Opened = MappedTable & { table: Table };

/** The mapping that `planGenerated` would run. */
export async function generateMappingText(inputs: readonly GeodataInput[], run: Run): Promise<string> {
  return writeMapping(await openAll(inputs, run, true), run.options);
}

/** Each table's mapping is written out and read back, so that saving it first can make no difference. */
export async function planGenerated(inputs: readonly GeodataInput[], run: Run): Promise<Plan[]> {
  const plans: Plan[] = [];
  for (const opened of await openAll(inputs, run, false)) {
    const mapping = await parseMapping(writeMapping([opened], run.options), opened.table.label, "urn:mapping");
    const parts = partsOfTables([opened.table], mapping.maps[0].source);
    const fixedClass =
      run.options.base === undefined ? undefined : mapping.prefixes.onto + classNameOf(opened.table.name);
    plans.push({ ...(await planMapping(mapping, async () => parts, run)), fixedClass });
  }
  return plans;
}

async function openAll(inputs: readonly GeodataInput[], run: Run, withoutRows: boolean): Promise<Opened[]> {
  for (const input of inputs) run.expect("url" in input ? Number.POSITIVE_INFINITY : statSync(input.path).size);
  const groups = await sideBySide(inputs, run, (input) =>
    "url" in input ? openDatabase(input.url, run, withoutRows) : openGeodata(input, run),
  );
  const all = groups.flat();
  const { layers, filter } = run.options;
  if (all.length === 0 && (layers || filter)) {
    const wanted = (layers ?? filter?.tables ?? ["that"]).join(" or ");
    throw inputError(`No layer or table is called ${wanted}: there is ${[...run.layersSeen].join(", ") || "none"}`);
  }
  for (const [at, slug] of distinctNames(
    all.map((opened) => opened.slug),
    "-",
  ).entries())
    all[at].slug = slug;
  for (const group of groups) {
    for (const opened of group) opened.parentSlug = group.find(({ table }) => table.name === opened.table.parent)?.slug;
  }
  return all;
}

/** With a base of their own, users choose where their IRIs lie. Without, a digest keeps different tables apart. */
function slugOf(name: string, digest: string, run: Run): string {
  return run.options.base === undefined ? `${safeName(name)}-${digest}` : safeName(name);
}

async function openGeodata(file: GeodataFile, run: Run): Promise<Opened[]> {
  const { layers, filter } = run.options;
  const tables = (await openFile(file, run.opening())).filter(({ name }) => run.wantsLayer(name));
  const geometries = tables.flatMap(({ columns }) => columns.flatMap(({ geometry }) => geometry ?? []));
  if (geometries.length === 0 && tables.length > 0) {
    run.warn(
      `${file.label}: no geometry was found; name its column with --wkt, or its coordinates with --lon and --lat`,
    );
  }
  if (geometries.some(({ crs }) => crs && hasNoCode(crs)) && !run.options.toCrs) {
    run.warn(`${file.label}: its CRS has no EPSG code, so its geometries were converted to CRS84`);
  }
  if (tables.every(({ slices }) => slices.every(({ rows }) => rows === 0)) && !layers && !filter)
    run.warn(`${file.label} holds no features`);
  const opened: Opened[] = [];
  for (const table of tables) opened.push({ table, file, slug: slugOf(table.name, await digestOf(table, run), run) });
  return opened;
}

function digestOf(table: Table, run: Run): Promise<string> {
  const options = { ...run.opening().options, toCrs: undefined };
  const source: LogicalSource = { dialect: "rml", formulation: "table", nulls: [], tidy: true, options };
  return run.run(fingerprint, {
    parts: partsOfTables([table], source).filter(({ rowsBefore }) => rowsBefore < SAMPLE_ROWS),
    columns: table.columns.map(({ name }) => name).filter((name) => keepsColumn(run.options.filter, table, name)),
    rows: table.slices.reduce((sum, { rows }) => sum + rows, 0),
    settings: run.settingsFor({ prefixes: {}, fromGeoTriples: false }),
  });
}

async function openDatabase(url: string, run: Run, withoutRows: boolean): Promise<Opened[]> {
  const { sql: query, layers, filter } = run.options;
  const relations = query === undefined ? await listRelations(url) : [];
  const chosen = relations.filter(({ schema, table }) => keepsTable(filter, layers, table, schema));
  if (query === undefined && chosen.length === 0) {
    const known = relations.map(({ schema, table }) => `${schema}.${table}`).join(", ");
    throw inputError(
      `${databaseLabel(url)} has no ${known ? `such table: it has ${known}` : "table that this user may read"}`,
    );
  }
  const requests =
    query === undefined
      ? chosen.map(({ schema, table, key }) => {
          const tableName = [schema, table].map(quoteIdentifier).join(".");
          return { url, name: schema === "public" ? table : `${schema}_${table}`, schema, table, key, tableName };
        })
      : [{ url, name: "query", query, key: [] }];
  const opened: Opened[] = [];
  for (const request of requests) {
    const digest = createHash("sha256")
      .update(`${databaseLabel(url)}\n${query ?? request.name}`)
      .digest("hex")
      .slice(0, 8);
    opened.push({
      table: await openQuery(request, run.opening(), withoutRows),
      slug: slugOf(request.name, digest, run),
    });
  }
  return opened;
}
