import type { Client, FieldDef } from "pg";
import { canonicalDouble, messageOf, PeriplusError, XSD } from "../../rdf/index.ts";
import { defineTask } from "../../workers/index.ts";
import { inputError } from "../problems.ts";
import { RowStager } from "./staged-rows.ts";
import type { Column, Opening, RelationName, Table } from "./table.ts";

export function isDatabaseUrl(input: string): boolean {
  return /^(jdbc:)?postgres(ql)?:\/\//i.test(input);
}

/** A URL as messages show it: without its user, password and parameters. */
export function databaseLabel(url: string): string {
  return url
    .replace(/^jdbc:/i, "")
    .replace(/\?(?:\w+=[^&]*&)*(?:user|password|ssl\w*|options|application_name)=.*/, "")
    .replace(/(?<=\/\/).*@(?=[^@]*\/)|(?<=\/\/)[^/]*@/, "")
    .replace(/\?.*/, "");
}

/** The URL with a user and a password that were given apart from it. */
export function withCredentials(url: string, user?: string, password?: string): string {
  const given = Object.entries({ user, password }).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const bare = url.replace(/^jdbc:/i, "");
  return given.length === 0 ? bare : `${bare}${bare.includes("?") ? "&" : "?"}${new URLSearchParams(given)}`;
}

/** Only reads, and gets every value as PostgreSQL's text. */
async function withClient<Result>(url: string, doing: string, work: (client: Client) => Promise<Result>) {
  const { default: pg } = await import("pg");
  let client: Client | undefined;
  try {
    const types = { getTypeParser: () => (text: string) => text };
    client = new pg.Client({ connectionString: url.replace(/^jdbc:/i, ""), types, connectionTimeoutMillis: 30_000 });
    // A lost connection also fails the query in hand.
    client.on("error", () => {});
    await client.connect();
    await client.query(`
      BEGIN READ ONLY;
      SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC; SET LOCAL bytea_output = hex;
      SET LOCAL extra_float_digits = 3; SET LOCAL synchronize_seqscans = off`);
    return await work(client);
  } catch (error) {
    if (error instanceof PeriplusError) throw error;
    throw inputError(`Cannot ${doing} ${databaseLabel(url)}: ${messageOf(error) || Object(error).code}`);
  } finally {
    await client?.end().catch(() => {});
  }
}

export interface Relation {
  schema: string;
  table: string;
  key: string[];
}

/** The tables and views that the user may read, less those of PostgreSQL and its extensions. */
export async function listRelations(url: string): Promise<Relation[]> {
  const { rows } = await withClient(url, "list the tables of", (client) =>
    client.query(`
      SELECT json_build_object(
        'schema', n.nspname, 'table', c.relname,
        'key', array(
          SELECT attname FROM pg_index JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY (indkey)
          WHERE indrelid = c.oid AND indisprimary ORDER BY attnum)) AS relation
      FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relkind IN ('r', 'p', 'v', 'm') AND NOT relispartition
        AND nspname !~ '^pg_|^information_schema$' AND has_table_privilege(c.oid, 'SELECT')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
      ORDER BY nspname, relname`),
  );
  return rows.map(({ relation }) => JSON.parse(relation));
}

export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

const withZone = (text: string) => text.replace(/\+00$/, "Z").replace(/(?<=:\d\d(\.\d+)?[+-]\d\d)$/, ":00");
const asDouble: Natural = [XSD.double, (text) => canonicalDouble(Number(text))];
const asDateTime: Natural = [XSD.dateTime, (text) => withZone(text.replace(" ", "T"))];

type Natural = [datatype: string, respell?: (text: string) => string];

/** https://www.w3.org/TR/r2rml/#natural-mapping */
const NATURAL_FORMS: Record<string, Natural> = {
  int2: [XSD.integer],
  int4: [XSD.integer],
  int8: [XSD.integer],
  numeric: [XSD.decimal],
  float4: asDouble,
  float8: asDouble,
  bool: [XSD.boolean, (text) => String(text === "t")],
  date: [XSD.date],
  time: [XSD.time],
  timetz: [XSD.time, withZone],
  timestamp: asDateTime,
  timestamptz: asDateTime,
  bytea: [XSD.hexBinary, (text) => text.slice(2).toUpperCase()],
};

async function typeNamesOf(client: Client, fields: FieldDef[]): Promise<string[]> {
  const ids = fields.map(({ dataTypeID }) => dataTypeID);
  const { rows } = await client.query("SELECT oid, typname FROM pg_type WHERE oid = ANY ($1)", [ids]);
  return ids.map((id) => rows.find(({ oid }) => Number(oid) === id).typname);
}

const FETCH_ROWS = 2000;

interface Staging {
  url: string;
  query: string;
  /** Only describe the columns. */
  withoutRows?: boolean;
  stem: string;
  sliceBytes: number;
}

export const stageQuery = defineTask(
  "geotriples.stage-query",
  ({ url, query, withoutRows, stem, sliceBytes }: Staging) =>
    withClient(url, `run ${JSON.stringify(query.replace(/\s+/g, " ").trim().slice(0, 200))} on`, async (client) => {
      // The extended protocol takes one statement only, so a query cannot end the read-only transaction.
      const declaration = { text: `DECLARE source NO SCROLL CURSOR FOR ${query}`, queryMode: "extended" };
      await client.query(declaration);
      const fetch = (count: number) =>
        client.query<(string | null)[]>({ text: `FETCH ${count} FROM source`, rowMode: "array" });
      let { fields, rows } = await fetch(withoutRows ? 0 : FETCH_ROWS);
      const types = await typeNamesOf(client, fields);
      const respellers = types.map((type) => NATURAL_FORMS[type]?.[1]);
      const stager = new RowStager(stem, sliceBytes);
      for (; rows.length > 0; { rows } = await fetch(FETCH_ROWS)) {
        for (const row of rows)
          stager.add(row.map((text, at) => (text === null ? null : (respellers[at]?.(text) ?? text))));
      }
      stager.flush();
      const columns = fields.map(
        ({ name }, at): Column =>
          /^geo(metry|graphy)$/.test(types[at])
            ? { name, geometry: {} }
            : { name, datatype: NATURAL_FORMS[types[at]]?.[0] },
      );
      return { columns, slices: stager.slices };
    }),
);

export interface DatabaseQuery extends RelationName {
  url: string;
  name: string;
  /** As SQL spells it. */
  tableName?: string;
}

export async function openQuery(
  { url, name, tableName, ...relation }: DatabaseQuery,
  opening: Opening,
  withoutRows = false,
): Promise<Table> {
  const query = relation.query ?? `SELECT * FROM ${tableName}`;
  const input = { url, query, withoutRows, stem: opening.scratchPath(), sliceBytes: opening.sliceBytes };
  const { columns, slices } = await opening.pool.run(stageQuery, input, { signal: opening.signal });
  const label = `${databaseLabel(url)} (${name})`;
  const repeated = columns.find((column, at) => columns.findIndex((other) => other.name === column.name) !== at);
  if (repeated) throw inputError(`${label} has two columns called ${repeated.name}: give one another name`);
  return { name, label, columns, typed: true, relation, slices };
}
