import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished } from "vitest";

it("finds imports that go against the layers or around an index", () => {
  const cwd = mkdtempSync(join(tmpdir(), "periplus-test-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const files = {
    "cli/fine.ts": 'import "../index.ts";\nimport { a } from "../rdf/index.ts";\nexport * from "./commands/load.ts";',
    "query/deep/around.ts": 'import type {\n  A,\n} from "../../storage/sql.ts";',
    "rdf/upward.ts": 'await import("../query/index.ts");',
    "stray/file.ts": "",
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const script = join(import.meta.dirname, "../../scripts/check-layers.js");
  const { status, stderr } = spawnSync(process.execPath, [script], { cwd, encoding: "utf8" });
  expect([status, ...stderr.trim().split("\n").sort()]).toEqual([
    1,
    "query/deep/around.ts:3: import storage/index.ts, not storage/sql.ts",
    "rdf/upward.ts:1: rdf may not import from query, a later layer",
    "stray/file.ts: is in no layer; see scripts/layer-order.js",
  ]);
});
