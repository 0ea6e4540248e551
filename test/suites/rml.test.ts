import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CsvRecords } from "../../geotriples/connectors/csv-records.ts";
import { transformed } from "../geotriples/transforming.ts";
import { startPostgis } from "./postgis.ts";
import { checkCase, fillDatabase } from "./rml-cases.ts";
import { sharedPath } from "./shared-folder.ts";

const INVALID_GRAPH = "its graph is a literal, which the same case of R2RML and of RML-Core takes for an error";

/** Cases that the suite has wrong. Each is held to the opposite: refused if it expects output, and run if not. */
const EXCLUDED = {
  "RMLTC0002f-PostgreSQL": "a bare name in another letter case is an error here, but 0013a needs it to match",
  "RMLTC0002i-PostgreSQL": "it expects no error from a query for a column that its table lacks, unlike 0002g",
  "RMLTC0002j-PostgreSQL": "it expects no error from a query for a column that its table lacks, unlike 0002g",
  "RMLTC0007h-CSV": INVALID_GRAPH,
  "RMLTC0007h-JSON": INVALID_GRAPH,
  "RMLTC0007h-PostgreSQL": INVALID_GRAPH,
  "RMLTC0007h-XML": INVALID_GRAPH,
  "RMLTC0015a-PostgreSQL": 'its script creates the table country, and its second query asks for "Country"',
};

function casesOf(suite, errorColumn) {
  const folder = sharedPath("suites", "rml", suite);
  const records = new CsvRecords(readFileSync(join(folder, "metadata.csv"), "utf8"), ",");
  const column = records.next().indexOf(errorColumn);
  const succeeding = new Set();
  for (let cells = records.next(); cells; cells = records.next())
    if (cells[column] === "false") succeeding.add(cells[0]);
  return readdirSync(folder)
    .filter((name) => name.startsWith("RMLTC"))
    .map((name) => {
      const expected = succeeding.has(name) && join(folder, name, "output.nq");
      return { name, folder: join(folder, name), mapping: join(folder, name, "mapping.ttl"), expected };
    });
}

describe("legacy RML", () => {
  const cases = casesOf("legacy", "error expected?");
  let postgis: Awaited<ReturnType<typeof startPostgis>>;
  beforeAll(async () => {
    postgis = await startPostgis();
    // The scripts double their backslashes.
    await postgis.client.query("SET standard_conforming_strings = off");
  });
  afterAll(() => postgis?.stop());

  test("has 178 cases, of which 149 expect output", () => {
    expect([cases.length, cases.filter(({ expected }) => expected).length]).toEqual([178, 149]);
  });

  test.each(cases)("$name", async ({ name, folder, mapping, expected }) => {
    const inDatabase = name.endsWith("PostgreSQL");
    if (inDatabase) await fillDatabase(postgis, join(folder, "resource.sql"));
    const inputs = inDatabase ? [postgis.url] : [];
    const base = "http://example.com/base/";
    if (EXCLUDED[name] && !expected)
      expect((await transformed(inputs, { mapping, base })).statements).toBeGreaterThan(0);
    else await checkCase({ inputs, mapping, base, expected: !EXCLUDED[name] && expected });
  });
});

describe("RML-Core", () => {
  const cases = casesOf("core", "error");

  test("has 76 cases, of which 61 expect output", () => {
    expect([cases.length, cases.filter(({ expected }) => expected).length]).toEqual([76, 61]);
  });

  test.each(cases)("$name", (entry) => checkCase({ ...entry, base: "http://example.com/" }));
});
