// The stores in test/fixtures were written by the first release of each format. They are never written again: every
// later release must open them whole. Each has all three layouts, a deletion, linking tables and a link run's record.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { Store } from "../../index.ts";
import { FORMAT_VERSION } from "../../storage/index.ts";
import { EX, PREFIXES, storedLinks, temporaryFolder } from "../interlink/linking-store.ts";

const FIXTURES = join(import.meta.dirname, "../fixtures");
const linesOf = (nquads) => nquads.trim().split("\n").sort();

test.each(Array.from({ length: FORMAT_VERSION }, (_, at) => at + 1))("a store of format %i opens", async (version) => {
  const path = join(temporaryFolder(), "store");
  cpSync(join(FIXTURES, `store-format-${version}`), path, { recursive: true });
  const store = await Store.open(path);
  onTestFinished(() => store.close());
  const expected = linesOf(readFileSync(join(FIXTURES, `store-format-${version}.nq`), "utf8"));
  expect(linesOf(await text(store.export().serialize("nq")))).toEqual(expected);
  expect((await store.check()).problems).toEqual([]);

  const within = `${PREFIXES} SELECT ?town { ?town a :Town ; geo:sfWithin :attica ; :people ?n FILTER(?n > 1e5) } ORDER BY ?n`;
  expect((await store.select(within)).map(({ town }) => town.value)).toEqual([`${EX}piraeus`, `${EX}athens`]);

  await store.update(`${PREFIXES} DELETE DATA { :piraeus a :Town }`);
  await store.link({ source: `${EX}Region`, target: `${EX}Town`, relations: ["contains"] });
  await store.compact();
  expect(await storedLinks(store)).toEqual(["attica sfContains athens", "attica sfContains lavrio"]);
});
