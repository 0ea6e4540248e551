import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Parser } from "n3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startPostgis } from "./postgis.ts";
import { checkCase, fillDatabase } from "./rml-cases.ts";
import { sharedPath } from "./shared-folder.ts";

const suite = sharedPath("suites", "r2rml");
const manifest = new Parser().parse(readFileSync(join(suite, "manifest.ttl"), "utf8"));
const propertyOf = (node, name) =>
  manifest.find(({ subject, predicate }) => subject.value === node && predicate.value.endsWith(`#${name}`))?.object
    .value;

const cases = manifest
  .filter(({ predicate }) => predicate.value.endsWith("#mappingDocument"))
  .map(({ subject: { value: node }, object }) => {
    const name = node.replace(/.*#/, "");
    const script = propertyOf(propertyOf(node, "database"), "sqlScriptFile").replace("d016", "d016-postgresql");
    const expected = propertyOf(node, "hasExpectedOutput") === "true" && join(suite, name, propertyOf(node, "output"));
    return { name, script: join(suite, "databases", script), mapping: join(suite, name, object.value), expected };
  });

let postgis: Awaited<ReturnType<typeof startPostgis>>;
beforeAll(async () => {
  postgis = await startPostgis();
});
afterAll(() => postgis?.stop());

test("R2RML has 62 cases, of which 50 expect output", () => {
  expect([cases.length, cases.filter(({ expected }) => expected).length]).toEqual([62, 50]);
});

test.each(cases)("$name", async ({ script, mapping, expected }) => {
  await fillDatabase(postgis, script);
  await checkCase({ inputs: [postgis.url], mapping, base: "http://example.com/base/", expected });
});
