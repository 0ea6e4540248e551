import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import GeometryFactory from "jsts/org/locationtech/jts/geom/GeometryFactory.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import RelateOp from "jsts/org/locationtech/jts/operation/relate/RelateOp.js";
import IsValidOp from "jsts/org/locationtech/jts/operation/valid/IsValidOp.js";
import { expect, it, onTestFinished } from "vitest";
import { demoTriples } from "../../cli/demo/dataset.ts";
import { run, start } from "./program.ts";

it("cuts the countries that cross the antimeridian into valid parts", async () => {
  const countries = (await demoTriples().next()).value.toString();
  const reader = new WKTReader(new GeometryFactory());
  const outline = (name) => reader.read(new RegExp(`/${name}/geometry> \\S+ "([^"]+)"`).exec(countries)[1]);
  const holds = (name, point) => RelateOp.contains(outline(name), reader.read(`POINT(${point})`));
  expect(["Russia", "Fiji", "Antarctica"].filter((name) => !IsValidOp.isValid(outline(name)))).toEqual([]);
  expect([holds("Russia", "37.6 55.75"), holds("Russia", "-175 67"), holds("Antarctica", "0 -89")]).not.toContain(
    false,
  );
  expect([holds("Russia", "-150 67"), holds("Russia", "20 67"), holds("Fiji", "0 -16.5")]).not.toContain(true);
});

it("loads once, answers a spatial join, and serves the example it prints", async () => {
  const folder = mkdtempSync(join(tmpdir(), "periplus-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const first = await run(folder, ["demo", "--no-serve"]);
  expect(first).toMatchObject({ code: 0, stderr: expect.stringMatching(/GeoNames.*Loaded 687,203 triples/s) });
  expect(first.stdout).toMatch(/─\nUnited States of America +1\d{4} /);

  const { child, printed, finished } = start(folder, ["demo"], { env: { PORT: "0" } });
  try {
    const [, url, query] = await printed(/curl (\S+) .*'query=([^']+)'/);
    const response = await fetch(url, { method: "POST", body: new URLSearchParams({ query, format: "geojson" }) });
    expect((await response.json()).features.map(({ properties }) => properties.name)).toContain("Athens");
  } finally {
    child.kill("SIGINT");
  }
  expect(await finished).toMatchObject({ code: 0, stderr: expect.not.stringContaining("Loaded") });
});
