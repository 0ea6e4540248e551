import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../cli/program.ts";
import { box, EX, feature, storeWith, temporaryFolder } from "./linking-store.ts";

const DOCS = join(import.meta.dirname, "../../docs");
const DAY = 86_400_000;

/** By plain arithmetic on the files: the footprints are parallelograms, 10° wide and 2° high. */
function polarPairs(folder) {
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const rows = read("observations.csv").trim().split("\n").slice(1);
  return JSON.parse(read("images.geojson")).features.flatMap(({ properties: { scene, acquired }, geometry }) => {
    const [x, y] = geometry.coordinates[0][0];
    return rows.flatMap((row) => {
      const [lon, lat, observed, concentration] = row.split(",");
      const [up, along] = [lat - y, lon - x - (lat - y)];
      const isShown = up > 0 && up < 2 && along > 0 && along < 10;
      return isShown && Math.abs(Date.parse(observed) - Date.parse(acquired)) <= DAY ? [{ scene, concentration }] : [];
    });
  });
}

it("runs the manual's polar example", async () => {
  const folder = temporaryFolder();
  const page = readFileSync(join(DOCS, "interlinking.md"), "utf8").split("## Example: ice")[1];
  const [script, query] = ["sh", "sparql"].map((language) => page.split(`\`\`\`${language}\n`)[1].split("```")[0]);
  writeFileSync(join(folder, "close-ice.rq"), query);
  const [[, generator], ...commands] = script
    .replaceAll("\\\n", "")
    .trim()
    .split("\n")
    .map((line) => line.split(/ +/));
  execFileSync(process.execPath, [join(DOCS, "examples", generator)], { cwd: folder });
  const printed = {};
  for (const [, ...args] of commands) {
    const { code, stdout, stderr } = await run(folder, args);
    expect(code, stderr).toBe(0);
    printed[args[0]] = stdout;
  }
  const pairs = polarPairs(folder);
  expect(printed.link).toMatch(new RegExp(`^contains +${pairs.length}$`, "m"));
  const close = pairs.filter(({ concentration }) => concentration >= 70).map(({ scene }) => scene);
  const counts = [...new Set(close)].map((scene) => [scene, close.filter((other) => other === scene).length]);
  const best = counts.sort((a, b) => b[1] - a[1]).slice(0, 5);
  expect(printed.query.trim().split("\r\n")).toEqual(["scene,reports", ...best.map((row) => row.join())]);
});

it("writes N-Triples to standard output, scores a budget and draws its curves", async () => {
  const store = await storeWith(`${feature("a", "A", box(0, 0, 2))} :g { ${feature("b", "B", "POINT(1 1)")} }`);
  const folder = temporaryFolder();
  const sides = ["--source", `${EX}A`, "--target", `${EX}g`];
  const flags = ["--relations", "contains,touches", "--budget", "5", "--evaluate", "-o", "-"];
  const { code, stdout, stderr } = await run(folder, ["link", store.path, ...sides, ...flags]);
  expect([code, stdout]).toEqual([0, `<${EX}a> <http://www.opengis.net/ont/geosparql#sfContains> <${EX}b> .\n`]);
  expect(stderr).toMatch(/^touches +0$.*^recall +1\.000 +1\.000$/ms);
  expect(readFileSync(join(folder, "link-evaluation.svg"), "utf8")).toMatch(/^<svg /);
});

it("lets flags win over a configuration, whose files need no store", async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "areas.tsv"), `urn:a\t${box(0, 0, 4)}\nurn:b\t${box(1, 1, 1)}\n`);
  const yaml =
    "source: { path: areas.tsv, realIdField: 0, geometryField: 1 }\nrelation: within\nconfigurations: { outputPath: out }";
  writeFileSync(join(folder, "run.yaml"), yaml);
  const { code, stderr } = await run(folder, ["link", "unused", "--config", "run.yaml", "--relations", "covers"]);
  expect(code, stderr).toBe(0);
  expect(readFileSync(join(folder, "out/links.nt"), "utf8")).toBe(
    "<urn:a> <urn:periplus:vocabulary:covers> <urn:b> .\n",
  );
  expect(existsSync(join(folder, "unused"))).toBe(false);
});

it("exits with 2 for wrong usage", async () => {
  const { code, stderr } = await run(temporaryFolder(), ["link", "store"]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("--source")]);
});
