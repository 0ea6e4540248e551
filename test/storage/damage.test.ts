// Whatever happens to a file, a query gives its whole answer or an error that names the file.
import { cpSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, expect, test } from "vitest";
import { Store } from "../../index.ts";
import { box, EX, feature, PREFIXES, temporaryFolder } from "../interlink/linking-store.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";

afterAll(removeTestStores);

const sound = await openTestStore();
const points = Array.from(
  { length: 30 },
  (_, n) => `${feature(`p${n}`, "Point", `POINT(${n} 1)`)} :p${n} :rank ${n} .`,
);
await sound.load({ data: PREFIXES + feature("area", "Area", box(0, 0, 20)) + points.join("\n"), format: "ttl" });
await sound.update(`${PREFIXES} DELETE DATA { :p3 :rank 3 }`);

const QUERY = `${PREFIXES} PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
  SELECT ?p ?rank { ?p a :Point ; :rank ?rank ; geo:hasGeometry/geo:asWKT ?w . :area geo:hasGeometry/geo:asWKT ?v
    FILTER(geof:sfWithin(?w, ?v)) } ORDER BY ?rank`;
const answerOf = async (store) => text((await store.query(QUERY)).serialize("csv"));
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((file) => statSync(join(folder, file)).isFile());

/** A digit is changed to another, so that a JSON file stays well-formed. */
function changeOneByte(path) {
  const bytes = readFileSync(path);
  const digit = path.endsWith(".json")
    ? bytes.findIndex((byte, at) => at > bytes.length / 4 && byte > 49 && byte < 58)
    : 40;
  bytes[digit] ^= 1;
  writeFileSync(path, bytes);
}

const DAMAGES = {
  "has a changed byte": changeOneByte,
  "is cut short": (path) => truncateSync(path, statSync(path).size >> 1),
  "is missing": (path) => rmSync(path),
};

test.each(Object.keys(DAMAGES))("a file that %s is named by queries, check, compact and backup", async (damage) => {
  const files = filesIn(sound.path);
  expect(files.length).toBeGreaterThan(9);
  for (const file of files) {
    const folder = temporaryFolder();
    const copy = join(folder, "store");
    cpSync(sound.path, copy, { recursive: true });
    DAMAGES[damage](join(copy, file));
    const named = file.startsWith("manifests") ? join(copy, "manifests") : join(copy, file);
    const refusal = { code: "store", message: expect.stringContaining(named) };
    const store = await Store.open(copy).catch((error) => void expect(error, file).toMatchObject(refusal));
    if (!store) continue;
    await expect(answerOf(store), file).rejects.toMatchObject(refusal);
    expect((await store.check()).problems).toEqual([refusal.message]);
    await expect(store.backup(join(folder, "backup")), file).rejects.toMatchObject(refusal);
    // The other files are made anew from the triples.
    if (/^(0-triples|0-geometries|dictionary.*|deletions)\.parquet/.test(basename(file))) {
      await expect(store.compact(), file).rejects.toMatchObject(refusal);
    } else {
      await store.compact();
      expect(await answerOf(store)).toBe(await answerOf(sound));
    }
    await store.close();
  }
});

test("a file that is damaged after its first use is noticed too", async () => {
  const copy = join(temporaryFolder(), "store");
  cpSync(sound.path, copy, { recursive: true });
  const store = await Store.open(copy);
  expect(await answerOf(store)).toContain("p19,19");
  const damaged = join(
    copy,
    filesIn(copy).find((file) => file.endsWith("0-triples.parquet")),
  );
  changeOneByte(damaged);
  await expect(store.export().toArray()).rejects.toThrow(damaged);
  await store.close();
});

test("a damaged record of a link run is named by check and by the next run", async () => {
  const copy = join(temporaryFolder(), "store");
  cpSync(sound.path, copy, { recursive: true });
  const store = await Store.open(copy);
  const sides = { source: `${EX}Area`, target: `${EX}Point` };
  await store.link(sides);
  const damaged = join(
    copy,
    filesIn(copy).find((file) => file.endsWith("pairs.parquet")),
  );
  changeOneByte(damaged);
  expect((await store.check()).problems).toEqual([expect.stringContaining(damaged)]);
  await expect(store.link(sides)).rejects.toThrow(damaged);
  await store.close();
});
