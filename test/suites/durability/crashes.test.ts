// A process is killed at 200 seeded points. The store must then hold all of an old state or all of a new one.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Store } from "../../../index.ts";
import { StoreFolder } from "../../../storage/index.ts";
import { box, EX, feature, PREFIXES } from "../../interlink/linking-store.ts";
import { Chance } from "../../query/generated/chance.ts";

const folder = mkdtempSync(join(tmpdir(), "periplus-crashes-"));
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));

const WRITER = join(import.meta.dirname, "crashing-writer.js");
const SIDES = { source: `${EX}Area`, target: `${EX}Point` };
/** With PERIPLUS_KILL_EVERY=4, only every fourth point is tried. */
const EVERY = Number(process.env.PERIPLUS_KILL_EVERY ?? 1);
const AFTER = "<urn:after> <urn:is> <urn:there> .";

const triples = (count) =>
  Array.from({ length: count }, (_, n) => [
    `<${EX}new${n}> <${EX}shape> <${EX}shape${n}> .`,
    `<${EX}shape${n}> <${EX}wkt> "POINT(${n % 90} 2)"^^<http://www.opengis.net/ont/geosparql#wktLiteral> .`,
  ]).flat();

/** The work, the store that it starts from, and how many points to try. */
const WORKS = {
  "a load": [["load", join(folder, "small.nt")], "used", 50],
  "a load on workers": [["load", join(folder, "large.nt")], "used", 5],
  "an update that merges": [
    ["update", `${PREFIXES} DELETE { ?p :rank ?n } INSERT { ?p :was ?n } WHERE { ?p :rank ?n }`],
    "used",
    30,
  ],
  "a link run that replaces another": [["link", SIDES], "used", 20],
  "a compaction": [["compact"], "used", 40],
  "a clean-up of old segments": [["load", join(folder, "small.nt")], "littered", 30],
  "the first load": [["load", join(folder, "small.nt")], "empty", 25],
};

beforeAll(async () => {
  writeFileSync(join(folder, "small.nt"), triples(5).join("\n"));
  writeFileSync(join(folder, "large.nt"), triples(1000).join("\n"));
  new StoreFolder(join(folder, "empty")).create();
  const store = await Store.open(join(folder, "used"), { create: true });
  const point = (n) => `${feature(`p${n}`, "Point", `POINT(${n} 1)`)} :p${n} :rank ${n} .`;
  await store.load({ data: PREFIXES + feature("area", "Area", box(0, 0, 9)) + point(1) + point(2), format: "ttl" });
  await store.link(SIDES);
  await store.update(`${PREFIXES} DELETE DATA { :p1 a :Point } ; INSERT DATA { ${point(3)} }`);
  await store.update(`${PREFIXES} INSERT DATA { ${point(4)} }`);
  await store.close();

  cpSync(join(folder, "used"), join(folder, "littered"), { recursive: true });
  const littered = await Store.open(join(folder, "littered"));
  const reader = new StoreFolder(littered.path).pin();
  await littered.compact();
  reader.release();
  await littered.close();
});

function write(path, work, fatalStep) {
  return new Promise((resolve) =>
    execFile(process.execPath, [WRITER, path, JSON.stringify(work), fatalStep], (error, stdout, stderr) =>
      resolve({ signal: error?.signal, lines: stdout.split("\n"), stderr }),
    ),
  );
}

/** The quads, less what differs between two link runs by chance. */
async function stateOf(store) {
  const lines = (await text(store.export().serialize("nq"))).split("\n").filter(Boolean);
  return lines.map((line) => line.replace(/"[0-9a-f]{24}"|"\d{4}-\d\d-\d\dT[^"]*"/, "…")).sort();
}

async function withCopy(start, name, work) {
  const path = join(folder, name);
  cpSync(join(folder, start), path, { recursive: true });
  const store = await Store.open(path);
  return work(store).finally(() => store.close());
}

test("there are 200 points", () => expect(Object.values(WORKS).reduce((sum, work) => sum + work[2], 0)).toBe(200));

describe.for(Object.entries(WORKS).map(([name, work], seed) => [name, work, seed]))("in %s", ([name, work, seed]) => {
  const [request, start, count] = work;
  let [states, points] = [[], []];

  beforeAll(() =>
    withCopy(start, name, async (store) => {
      const before = await stateOf(store);
      const { lines, stderr } = await write(store.path, request, 0);
      expect(lines.slice(0, 2), stderr).toEqual(["done", "followed"]);
      const last = await stateOf(store);
      states = [before, last.filter((line) => line !== AFTER), last];
      // One point in each of so many equal stretches of the run.
      const [chance, steps] = [new Chance(seed + 1), Number(lines[2])];
      const stretch = (at) => Math.floor((at * steps) / count);
      points = Array.from(
        { length: count },
        (_, at) => 1 + stretch(at) + chance.below(stretch(at + 1) - stretch(at) || 1),
      );
    }),
  );

  const tried = Array.from({ length: count }, (_, at) => at).filter((at) => (count - 1 - at) % EVERY === 0);
  test.for(tried)("kill %i loses nothing", (at) =>
    withCopy(start, `${name} ${at}`, async (store) => {
      const { signal, lines, stderr } = await write(store.path, request, points[at]);
      expect(signal, stderr).toBe("SIGKILL");
      const acknowledged = lines.length - 1;
      expect(states.slice(acknowledged, acknowledged + 2)).toContainEqual(await stateOf(store));
      expect((await store.check()).problems).toEqual([]);

      // The next writer takes over the dead one's lock, and clears away what it left.
      await store.load({ data: AFTER, format: "nt" });
      const { segments } = await store.info();
      expect(readdirSync(join(store.path, "segments"))).toHaveLength(segments);
      expect([readdirSync(join(store.path, "writers")), existsSync(join(store.path, "scratch"))]).toEqual([[], false]);
      if (request[0] !== "link") return;
      await store.link(SIDES);
      expect(await stateOf(store)).toEqual(states[2]);
    }),
  );
});
