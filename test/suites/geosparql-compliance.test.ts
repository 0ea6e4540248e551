import { readdirSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { initGeometry } from "../../geometry/index.ts";
import type { Store } from "../../index.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { parseAnswer, sameAnswer, sameMeaning, sameText } from "./geosparql-answers.ts";
import { sharedPath } from "./shared-folder.ts";

const pathOf = (...parts) => sharedPath("suites", "geosparql-compliance", ...parts);
const read = (...parts) => readFileSync(pathOf(...parts), "utf8");
const answerFiles = readdirSync(pathOf("gsb_answers"));

const CASES = read("cases.csv")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => {
    const [id, , weight, rdfs, rewrite, , status] = line.split(",");
    const [numerator, denominator] = weight.split("/").map(Number);
    const own = answerFiles.filter((file) => file === `${id}.srx` || file.startsWith(`${id}-alternative-`));
    return {
      id,
      status,
      weight: numerator / denominator,
      settings: { rdfs: rdfs === "on", rewrite: rewrite !== "off" },
      accepted: own.map((file) => parseAnswer(read("gsb_answers", file))),
    };
  });

let store: Store;
beforeAll(async () => {
  [store] = await Promise.all([openTestStore(), initGeometry()]);
  await store.load(pathOf("gsb_dataset", "dataset.rdf"));
});
afterAll(removeTestStores);

const answers = new Map();

async function passes({ id, accepted }, settings, sameTerm) {
  const query = read("gsb_queries", `${id}.rq`);
  // Rewriting plays no part in a query without a relation property.
  const key = `${id} ${settings.rdfs} ${/geo:(sf|eh|rcc8)/.test(query) && settings.rewrite}`;
  if (!answers.has(key))
    answers.set(key, parseAnswer(await text((await store.query(query, settings)).serialize("xml"))));
  return accepted.some((answer) => sameAnswer(answers.get(key), answer, sameTerm));
}

const SOUND = CASES.filter(({ status }) => status === "ok");

test("the benchmark has 206 queries, 184 of them with sound answers", () => {
  expect([CASES.length, SOUND.length]).toEqual([206, 184]);
});

test.each(SOUND)("$id has the right answer, with geometries compared topologically", async (one) => {
  expect(await passes(one, one.settings, sameMeaning)).toBe(true);
});

test.each([
  ["Each query's own", "topological", undefined],
  ["Each query's own", "exact", undefined],
  ["The defaults: rewriting on, RDFS off", "exact", { rdfs: false, rewrite: true }],
  ["Both off", "exact", { rdfs: false, rewrite: false }],
  ["Both on", "exact", { rdfs: true, rewrite: true }],
  ["Rewriting off, RDFS on", "exact", { rdfs: true, rewrite: false }],
])("the docs give the score for the settings: %s, %s", async (label, comparison, settings) => {
  const passed = [];
  for (const one of CASES)
    if (await passes(one, settings ?? one.settings, comparison === "exact" ? sameText : sameMeaning)) passed.push(one);
  // Requirement 17 has no query, and is granted with any right answer.
  const percent = 100 * passed.reduce((sum, { weight }) => sum + weight, 1 / 30);
  const rows = readFileSync(new URL("../../docs/geosparql.md", import.meta.url), "utf8")
    .replace(/ +/g, " ")
    .split("\n");
  const failed = CASES.filter((one) => !passed.includes(one)).map(({ id }) => id.slice("query-".length));
  expect(
    rows.find((row) => row.includes(`| ${label} | ${comparison} |`)),
    `Failed: ${failed}`,
  ).toBe(`| Periplus | ${label} | ${comparison} | ${passed.length} | ${percent.toFixed(2)}% |`);
});
