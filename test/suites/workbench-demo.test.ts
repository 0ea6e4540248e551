// The workbench that `npm run build` made, on the real demo.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import earthquakes from "../../cli/demo/earthquakes.json" with { type: "json" };
import { start } from "../cli/program.ts";
import { launchChromium, openWorkbench, PATIENCE } from "./workbench-browser.ts";

const folder = mkdtempSync(join(tmpdir(), "periplus-test-"));
const LONG = 600_000;
let demo: ReturnType<typeof start>;
let browser: Browser;
let url: string;

beforeAll(async () => {
  demo = start(folder, ["demo", "--port", "0"]);
  [, url] = await demo.printed(/Listening on (\S+)/);
  browser = await launchChromium();
}, LONG);

afterAll(async () => {
  await browser?.close();
  demo.child.kill("SIGINT");
  await demo.finished;
  rmSync(folder, { recursive: true, force: true });
});

async function withOnly(example) {
  const bench = await openWorkbench(browser, url);
  await bench.rowCount();
  await bench.press("Remove City count by Country");
  await bench.choose("Examples", example);
  return bench;
}

it("opens on a spatial join, draws it, and leads from a click to triples and links", { timeout: LONG }, async () => {
  const bench = await openWorkbench(browser, url);
  expect(await bench.rowCount()).toBeGreaterThan(200);
  expect(await bench.editor.textContent()).toContain("geof:sfIntersects");
  expect((await bench.column(2))[0]).toBe("United States of America");
  await expect.poll(() => bench.painted(), PATIENCE).toBeGreaterThan(50_000);

  await bench.clickAt([-100, 40]);
  await bench.details.getByRole("heading", { name: "United States of America" }).waitFor();
  await bench.clickAt([20, 0]);
  await bench.page.locator("tbody [aria-current=true]", { hasText: "Dem. Rep. Congo" }).waitFor();
  await bench.page.getByRole("region", { name: "Rows" }).press("Home");
  await bench.press("All triples and links");
  await bench.details.getByText("geo:sfContains").waitFor();
  await bench.details
    .getByRole("button", { name: /, (CA|Alaska|Nevada)$/ })
    .first()
    .click();
  await bench.details.getByText("demo:magnitude").waitFor();
  await bench.details.getByRole("button", { name: "United States of America" }).waitFor();

  await bench.press("Chart");
  expect(await bench.page.locator(".plot g > title").first().textContent()).toMatch(
    /^United States of America: 1\d{4}$/,
  );
  await bench.press("Explain");
  await bench.page.locator(".plan summary", { hasText: "Index" }).first().waitFor();
  expect(await bench.page.locator(".plan").textContent()).toContain("read_parquet");

  await bench.press("Dataset");
  for (const text of [
    "urn:periplus:links",
    "demo:Country → geo:sfContains → demo:Earthquake",
    `${earthquakes[0][1]} to`,
  ]) {
    await bench.page.locator(".dataset").getByText(text).waitFor();
  }
});

it("filters by the timeline and by a drawn box, and reopens that from a shared URL", { timeout: LONG }, async () => {
  const bench = await withOnly("Every Earthquake");
  const { page } = bench;
  expect(await bench.rowCount()).toBe(earthquakes.length);
  await expect.poll(() => bench.painted(), PATIENCE).toBeGreaterThan(1000);
  const whole = await bench.painted();

  const times = earthquakes.map(([, time]) => Date.parse(time));
  const middle = (Math.min(...times) + Math.max(...times)) / 2;
  const early = earthquakes.filter((_, at) => times[at] <= middle);
  await page.getByRole("slider", { name: "To", exact: true }).fill("240");
  expect(await bench.rowCount(/ of /)).toBe(early.length);
  await expect.poll(() => bench.painted(), PATIENCE).toBeLessThan(whole);

  await bench.press("Filter by a box");
  await bench.drag(...(await bench.pixelsOf([-130, 50], [-100, 25])));
  await expect.poll(() => bench.editor.textContent(), PATIENCE).toContain("geof:sfIntersects(?geometry");
  const ordinates = /POLYGON\(\((.*?)\)\)/
    .exec(await bench.editor.textContent())[1]
    .split(/,? /)
    .map(Number);
  const [xs, ys] = [0, 1].map((axis) => ordinates.filter((_, at) => at % 2 === axis));
  const box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  for (const [at, degrees] of [-130, 25, -100, 50].entries()) expect(Math.abs(box[at] - degrees)).toBeLessThan(1);
  const inBox = (all) => all.filter(([, , , x, y]) => x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]).length;
  const status = new RegExp(`^${inBox(early)} of ${inBox(earthquakes).toLocaleString("en")} rows`);
  await bench.rowCount(status);

  await page.getByRole("textbox", { name: "Layer name" }).fill("The West");
  const shared = await bench.shareUrl();
  const reopened = await openWorkbench(browser, shared);
  await reopened.rowCount(status);
  expect(await reopened.page.locator(".legend h3").textContent()).toBe("The West magnitude");
  const [[before], [after]] = [await bench.pixelsOf([0, 0]), await reopened.pixelsOf([0, 0])];
  expect(after).toEqual(before.map((pixels) => expect.closeTo(pixels, 1)));
  await expect.poll(() => reopened.painted(), PATIENCE).toBeGreaterThan(100);

  await reopened.press("Play");
  await expect.poll(() => reopened.status(), PATIENCE).not.toMatch(status);
  await reopened.press("Show all times");
  await reopened.press("Remove the filter");
  await reopened.rowCount(/^1,679 rows/);
});

it("draws 135,000 cities and scrolls to the last of them", { timeout: LONG }, async () => {
  const bench = await withOnly("Every City");
  await expect.poll(() => bench.status(), { timeout: LONG }).toMatch(/^135,233 rows ·/);
  await expect.poll(() => bench.painted(), PATIENCE).toBeGreaterThan(20_000);
  await bench.press("population");
  await bench.page.getByRole("region", { name: "Rows" }).press("End");
  await bench.page.locator("tbody [aria-current=true]", { hasText: "Shanghai" }).waitFor();
  expect(await bench.page.locator("tbody tr").count()).toBeLessThan(40);
});
