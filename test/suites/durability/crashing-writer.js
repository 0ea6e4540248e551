// Does one piece of work on a store and then a small update, printing a line as each is acknowledged. It kills its own
// process just before the nth call that changes the disk, or with 0 prints how many such calls there were.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const [path, request, fatalStep] = process.argv.slice(2);
let steps = 0;

function countCalls(holder, names) {
  for (const name of names) {
    const original = holder[name];
    holder[name] = function (...args) {
      if (++steps === Number(fatalStep)) process.kill(process.pid, "SIGKILL");
      return original.apply(this, args);
    };
  }
}

const { Store } = await import("../../../dist/index.js");
const handle = await fs.promises.open(import.meta.filename);
countCalls(Object.getPrototypeOf(handle), ["writeFile", "sync"]);
await handle.close();
countCalls(fs, ["writeFileSync", "appendFileSync", "renameSync", "linkSync", "mkdirSync", "rmSync"]);
countCalls(fs.promises, ["writeFile", "rename", "link", "copyFile", "mkdir", "rm"]);
syncBuiltinESMExports();

const [method, ...args] = JSON.parse(request);
const store = await Store.open(path, { workers: 1 });
await store[method](...args);
fs.writeSync(1, "done\n");
await store.load({ data: "<urn:after> <urn:is> <urn:there> .", format: "nt" });
fs.writeSync(1, `followed\n${steps}`);
await store.close();
