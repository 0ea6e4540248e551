// Runs where its folder is a small file system. It tries each kind of write with ever more room, and prints what came of it.
import { rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Store } from "../../../dist/index.js";

const [folder] = process.argv.slice(2);
const WKT = "<http://www.opengis.net/ont/geosparql#wktLiteral>";
const TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
const points = (name, count) =>
  Array.from({ length: count }, (_, n) => {
    const point = `<urn:${name}${n}> <http://www.opengis.net/ont/geosparql#asWKT> "POINT(${n % 7} ${n % 80})"^^${WKT} .`;
    return `${point}\n<urn:${name}${n}> ${TYPE} <urn:${name}> .`;
  }).join("\n");

const store = await Store.open(join(folder, "store"), { create: true, workers: 1 });
await store.load({ data: points("a", 20), format: "nt" });
const contents = async () => (await text(store.export().serialize("nq"))).split("\n").sort().join();

const WRITES = {
  update: () => store.update(`INSERT DATA { ${points("b", 20)} } ; DELETE WHERE { <urn:a1> ?p ?o }`),
  link: () => store.link({ source: "urn:a", target: "urn:b" }),
  load: () => store.load({ data: points("c", 1000), format: "nt" }),
  compact: () => store.compact(),
};

const outcomes = [];
for (const [name, write] of Object.entries(WRITES)) {
  const before = await contents();
  for (let room = 0; ; room = Math.ceil(room * 1.3) + 4096) {
    const { bavail, bsize } = statfsSync(folder);
    writeFileSync(join(folder, "filler"), Buffer.alloc(Math.max(0, bavail * bsize - room)));
    const error = await write().then(
      () => undefined,
      (failure) => failure,
    );
    const isUnchanged = (await contents()) === before;
    rmSync(join(folder, "filler"));
    outcomes.push({ name, code: error?.code, message: error?.message, isUnchanged, ...(await store.check()) });
    if (!error || room > bavail * bsize) break;
  }
}
await store.close();
console.log(JSON.stringify(outcomes));
