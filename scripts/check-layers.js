// Checks that a folder imports only from earlier layers, and only through their index.ts. It checks the current folder.
import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import { LAYERS } from "./layer-order.js";

const OUTSIDE_THE_LAYERS = /^(\..*|node_modules|dist|test|scripts|docs|.*\.config\.ts)$/;
/** The relative path in `from "…"`, `import "…"`, `import("…")` or `require("…")`. */
const IMPORT = /\b(?:from|import|require)\s*\(?\s*(["'`])(\.\.?\/[^"'`]*)\1/g;

function sourceFiles() {
  return readdirSync(".", { withFileTypes: true })
    .filter(({ name }) => !OUTSIDE_THE_LAYERS.test(name))
    .flatMap((entry) =>
      entry.isDirectory()
        ? readdirSync(entry.name, { recursive: true }).map((file) => `${entry.name}/${file}`)
        : entry.name,
    )
    .map((file) => file.replaceAll(sep, "/"))
    .filter((file) => /\.[cm]?tsx?$/.test(file));
}

function layerOf(path) {
  return path.split("/")[0];
}

function faultOf(file, target) {
  const [own, other] = [layerOf(file), layerOf(target)];
  if (own === other) return undefined;
  if (!LAYERS.includes(other)) return `${target} is in no layer`;
  if (LAYERS.indexOf(other) > LAYERS.indexOf(own)) return `${own} may not import from ${other}, a later layer`;
  return target === other || target === `${other}/index.ts` ? undefined : `import ${other}/index.ts, not ${target}`;
}

function faultsIn(file) {
  if (!LAYERS.includes(layerOf(file))) return [`${file}: is in no layer; see scripts/layer-order.js`];
  const text = readFileSync(file, "utf8");
  return [...text.matchAll(IMPORT)].flatMap((match) => {
    const fault = faultOf(file, posix.join(posix.dirname(file), match[2]));
    return fault ? [`${file}:${text.slice(0, match.index).split("\n").length}: ${fault}`] : [];
  });
}

const files = sourceFiles();
const faults = files.flatMap(faultsIn);
console.error(faults.join("\n") || `The layers hold in all ${files.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
