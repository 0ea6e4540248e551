import { join } from "node:path";
import { expect, test } from "vitest";
import { Store } from "../../index.ts";
import { box, EX, feature, PREFIXES, storedLinks, storeWith, temporaryFolder } from "../interlink/linking-store.ts";

const SIDES = { source: `${EX}Area`, target: `${EX}Point` };

test("backups that are taken while another handle writes, links and compacts are whole stores", async () => {
  const store = await storeWith(`${feature("area", "Area", box(0, 0, 9))} :counter :is 0 ; :mirror 0 .`);
  const writer = await Store.open(store.path);
  const folder = temporaryFolder();
  let isWriting = true;
  const writing = (async () => {
    for (let n = 1; n <= 4; n++) {
      await writer.update(`${PREFIXES} DELETE WHERE { :counter ?p ?o } ;
        INSERT DATA { :counter :is ${n} ; :mirror ${n} . ${feature(`p${n}`, "Point", `POINT(${n} 1)`)} }`);
      await writer.link({ ...SIDES, relations: ["contains"] });
      await writer.compact();
    }
  })().finally(() => (isWriting = false));
  const counts = [];
  for (let isLast = false; !isLast; ) {
    isLast = !isWriting;
    const path = join(folder, `backup-${counts.length}`);
    const { triples } = await store.backup(path);
    const copy = await Store.open(path);
    const [{ is, mirror }, ...others] = await copy.select(
      `${PREFIXES} SELECT * { :counter :is ?is ; :mirror ?mirror }`,
    );
    expect([mirror.value, others, (await copy.check()).problems, (await copy.info()).triples]).toEqual([
      is.value,
      [],
      [],
      triples,
    ]);
    counts.push(Number(is.value));
    await copy.close();
  }
  await writing;
  await writer.close();
  expect(counts.at(-1)).toBe(4);
  expect(new Set(counts).size).toBeGreaterThan(1);

  const restored = await Store.open(join(folder, `backup-${counts.length - 1}`));
  await restored.update(`${PREFIXES} DELETE DATA { :p1 a :Point }`);
  const { written } = await restored.link({ ...SIDES, relations: ["contains"] });
  expect([written.removed, (await storedLinks(restored)).length]).toEqual([1, 3]);
  await restored.close();
});

test("a backup goes neither over a store nor into its own", async () => {
  const [store, other] = [await storeWith(":a :p 1 ."), await storeWith(":b :p 2 .")];
  await expect(store.backup(other.path)).rejects.toThrow("holds a store already");
  await expect(store.backup(join(store.path, "copy"))).rejects.toThrow("within its store");
  expect(await other.ask(`${PREFIXES} ASK { :b :p 2 }`)).toBe(true);
});
