// The product as a user gets it: packed, and installed into an empty folder.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "../..");
const folder = mkdtempSync(join(tmpdir(), "periplus-package-"));
// npm passes its settings for this project on to what it runs, the project's own folder among them.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_local_prefix|package|lifecycle)/.test(name)),
);
const run = (command, args, cwd = folder) => promisify(execFile)(command, args, { cwd, env });
let packed: { filename: string; files: { path: string }[] };
let installation: { stderr: string };

beforeAll(async () => {
  // Other tests are running from dist/, so it must not be built again.
  const { stdout } = await run("npm", ["pack", "--ignore-scripts", "--json", "--pack-destination", folder], ROOT);
  [packed] = JSON.parse(stdout);
  writeFileSync(join(folder, "package.json"), '{ "type": "module", "private": true }');
  installation = await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", `./${packed.filename}`]);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("it holds only what it needs, with its licence and credits, and installs without a complaint about Node", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths.filter((path) => !path.startsWith("dist/")).sort()).toEqual([
    "LICENSE",
    "NOTICE",
    "README.md",
    "package.json",
  ]);
  expect(paths.filter((path) => /benchmarks|generate-supplement|\.test\.|\.map$/.test(path))).toEqual([]);
  expect(paths).toContain("dist/web/licenses.md");
  expect(installation.stderr).not.toContain("EBADENGINE");
});

test("its demo answers, and serves the workbench", async () => {
  const demo = spawn(join(folder, "node_modules/.bin/periplus"), ["demo", "--port", "0"], { cwd: folder, env });
  const lines = [];
  try {
    for await (const line of createInterface(demo.stdout))
      if (lines.push(line) && line.startsWith("Listening on")) break;
    expect(lines.join("\n")).toContain("United States of America");
    const [url] = /http:\S+/.exec(lines.at(-1));
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text());
    const responses = await Promise.all([script, "health"].map((path) => fetch(new URL(path, url))));
    expect(responses.map(({ status }) => status)).toEqual([200, 200]);
  } finally {
    demo.kill("SIGTERM");
    await once(demo, "exit");
  }
});

test("a typed program can import it", async () => {
  const program = `
    import { type Bindings, Store } from "periplus";
    const store: Store = await Store.open("places", { create: true });
    await store.load({ data: "name,lon,lat\\nAthens,23.7,38\\n", format: "csv" });
    const [{ name }]: Bindings[] = await store.select("SELECT ?name { ?s <http://www.w3.org/2000/01/rdf-schema#label> ?name }");
    // @ts-expect-error: a result is no number, which shows that the types are not all "any"
    const wrong: number = await store.ask("ASK {}");
    console.log(name?.value, wrong);
    await store.close();`;
  writeFileSync(join(folder, "program.ts"), program);
  const options = ["--strict", "--module", "nodenext", "--target", "es2023", "--types", "node", "program.ts"];
  await run(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), ...options]).catch(({ stdout }) =>
    expect.fail(stdout),
  );
  expect((await run(process.execPath, ["program.js"])).stdout).toBe("Athens true\n");
});
