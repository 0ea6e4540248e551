// The workbench that `npm run build` made, on small stores.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { XSD } from "../../rdf/index.ts";
import { packed } from "../../web/state/map-document.ts";
import { PLACES, PREFIXES, type TestServer, TOKEN, testServer } from "../server/test-server.ts";
import { launchChromium, openWorkbench, PATIENCE } from "./workbench-browser.ts";

const MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>";
const DATA = `${PLACES}
  <javascript:alert(3)> rdfs:label "${MARKUP}" ; :note "=1+1" ; geo:asWKT "POINT(20 40)"^^geo:wktLiteral .
  :mercator rdfs:label "Lisbon" ; geo:asWKT "<http://www.opengis.net/def/crs/EPSG/0/3857> POINT(-1017460 4681640)"^^geo:wktLiteral .
  :swapped rdfs:label "Oslo" ; geo:asWKT "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(59.91 10.75)"^^geo:wktLiteral .
  :line rdfs:label "A line" ; geo:asWKT "LINESTRING(0 45, 10 45)"^^geo:wktLiteral .
  :broken rdfs:label "Broken" ; geo:asWKT "POINT(1)"^^geo:wktLiteral .`;
const LABELLED = `${PREFIXES}SELECT ?s ?label ?wkt { ?s rdfs:label ?label ; geo:asWKT ?wkt } ORDER BY ?label`;
const REFUSED = /status of 400/;
let server: TestServer;
let browser: Browser;

beforeAll(async () => {
  server = await testServer({}, DATA);
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  await server.close();
});

async function opening(layer, options = {}, { url } = server) {
  const map = await packed({
    periplusMap: 1,
    layers: [{ name: "Test", ...layer }],
    view: { centre: [8, 50], zoom: 3.5 },
  });
  return openWorkbench(browser, `${url}/#map=${map}`, options);
}

it("drops a period that a new result lies wholly outside of", async () => {
  const years = (...all) => `SELECT * { VALUES ?t { ${all.map((year) => `"${year}"^^<${XSD.gYear}>`).join(" ")} } }`;
  const bench = await opening({ query: years(2020, 2021, 2030) });
  expect(await bench.rowCount()).toBe(3);
  await bench.page.getByRole("slider", { name: "To", exact: true }).fill("240");
  expect(await bench.rowCount(/ of /)).toBe(2);
  await bench.run(years(1997, 1998, 1999, 2001));
  await expect.poll(() => bench.rowCount(), PATIENCE).toBe(4);
});

it("places every CRS, shows data only as text, and filters by a polygon", async () => {
  const bench = await opening({ query: LABELLED, colourBy: "label" });
  expect(await bench.rowCount()).toBe(5);
  await bench.page.getByText("1 of the geometries cannot be read").waitFor();
  const places = { Lisbon: [-9.14, 38.72], Oslo: [10.75, 59.91], "A line": [5, 45], [MARKUP]: [20, 40] };
  for (const [name, place] of Object.entries(places)) {
    await bench.clickAt(place);
    await expect.poll(() => bench.details.getByRole("heading").textContent(), PATIENCE).toBe(name);
  }
  await bench.press("javascript:alert(3)");
  await bench.details.getByText("=1+1").waitFor();
  expect(await bench.page.locator("main img, main script, a[href^=javascript]").count()).toBe(0);
  await bench.press("Close the details");

  const [first, second, last] = await bench.pixelsOf([4, 57], [18, 57], [11, 63]);
  await bench.press("Filter by a polygon");
  await bench.page.mouse.click(...first);
  await bench.page.mouse.click(...second);
  await bench.page.mouse.dblclick(...last);
  await expect.poll(() => bench.editor.textContent(), PATIENCE).toContain("POLYGON");
  await bench.rowCount(/^1 row/);
  expect(await bench.column(2)).toEqual(["Oslo"]);
});

it("completes names, marks an error in place, remembers queries and cancels one", async () => {
  const bench = await opening({ query: "ASK {}" }, { expected: REFUSED });
  const { page, editor } = bench;
  await bench.rowCount();
  for (const [typed, offered] of [
    ["geof:sfWith", "geof:sfWithin"],
    ["popul", "example:population"],
    ["Cit", "example:City"],
  ]) {
    await editor.press("Control+A");
    await editor.pressSequentially(typed);
    // The list for the letter before stays in view, but takes no click, until the new one is there.
    const list = page.locator(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)");
    await list.getByRole("option", { name: offered }).click();
    expect(await editor.textContent()).toMatch(new RegExp(`^PREFIX \\w+: <[^>]+>${offered}`));
  }
  await bench.run("SELECT * {\n  ?s nowhere:p ?o }");
  expect(await page.locator(".cm-lintRange-error").textContent()).toBe("nowhere:p");
  expect(await page.getByRole("alert").textContent()).toContain("line 2");
  await bench.choose("History", "ASK {}");
  expect(await editor.textContent()).toBe("ASK {}");

  const product = Array.from({ length: 10 }, (_, at) => `?s${at} ?p${at} ?o${at}`).join(" . ");
  await bench.run(`SELECT (SUM(RAND()) AS ?sum) { ${product} }`);
  await bench.press("Cancel");
  await expect.poll(() => bench.status(), PATIENCE).toMatch(/^Cancelled/);
  await expect
    .poll(async () => (await server.fetch("/metrics")).text(), PATIENCE)
    .toContain("periplus_queries_running 0");
});

it("hides and reorders layers, saves and opens a map, and downloads results", async () => {
  const bench = await opening({ query: LABELLED });
  const { page } = bench;
  await bench.rowCount();
  await expect.poll(() => bench.painted(), PATIENCE).toBeGreaterThan(0);
  await page.getByRole("checkbox", { name: "Show Test" }).uncheck();
  await expect.poll(() => bench.painted(), PATIENCE).toBe(0);
  const geoJson = await bench.download(() => bench.choose("Download", "GeoJSON"));
  expect(JSON.parse(readFileSync(geoJson, "utf8")).features).toHaveLength(5);

  await bench.press("New layer");
  await bench.run(`${PREFIXES}CONSTRUCT WHERE { ?s :note ?note }`);
  expect(await bench.rowCount()).toBe(1);
  await bench.run(`${PREFIXES}SELECT ?note (1 AS ?one) { ?s :note ?note }`);
  await bench.press("one");
  expect(readFileSync(await bench.download(() => bench.choose("Download", "CSV")), "utf8")).toContain(`"'=1+1"`);
  await bench.press("Raise Test");
  const saved = await bench.download(() => bench.press("Save the map"));
  await bench.press("Remove Test");
  await page.locator("input[type=file]").setInputFiles(saved);
  const names = () => page.locator(".layer .name").evaluateAll((fields) => fields.map(({ value }) => value));
  await expect.poll(names, PATIENCE).toEqual(["Test", "Query 2"]);
  await page.reload();
  await expect.poll(names, PATIENCE).toEqual(["Test", "Query 2"]);
  expect(await page.getByRole("checkbox", { name: "Show Test" }).isChecked()).toBe(false);
});

it("runs no update from a shared URL, even in a browser that has the token", async () => {
  const extraHTTPHeaders = { authorization: `Bearer ${TOKEN}` };
  const bench = await opening({ query: "CLEAR ALL" }, { expected: REFUSED, extraHTTPHeaders });
  expect(await bench.page.getByRole("alert").textContent()).toContain("this is an update");
  expect(await server.store.ask("ASK { ?s ?p ?o }")).toBe(true);
  await bench.page.goto(`${server.url}/?token=${TOKEN}#map=cut`);
  await bench.page.getByText("not a map that Periplus can open").waitFor();
  expect(await bench.shareUrl()).toMatch(new RegExp(`^${server.url}/#map=[\\w-]+$`));
});

it("says so when a result is capped", async () => {
  const values = (name) => `VALUES ?${name} { ${Array.from({ length: 450 }, (_, at) => at).join(" ")} }`;
  const bench = await opening({ query: `SELECT ?a { ${values("a")} ${values("b")} }` });
  await bench.page.getByText("only the first 200,000 rows are shown").waitFor();
  expect(await bench.rowCount()).toBe(200_000);
});

it("fits a narrow, dark window and works by keyboard", async () => {
  const bench = await opening({ query: LABELLED }, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
  const { page } = bench;
  await bench.rowCount();
  const look = () =>
    page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]);
  expect(await look()).toEqual([360, "rgb(15, 22, 28)"]);
  await bench.editor.press("Tab");
  expect(await page.locator(":focus").textContent()).toBe("Run");
  await page.getByRole("region", { name: "Rows" }).press("End");
  await page.getByRole("button", { name: "Zoom to the feature" }).press("Enter");
  await bench.map.press("Escape");
  await bench.details.waitFor({ state: "detached" });
  await bench.map.press("Enter");
  await bench.details.getByRole("heading", { name: "Oslo" }).waitFor();
});

it("takes tiles from the one origin that it is given, and opens on an empty store", async () => {
  const asked = [];
  const tiles = createServer((request, response) => {
    asked.push(request.url);
    response.setHeader("content-type", "image/svg+xml");
    response.end('<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>');
  }).listen(0, "127.0.0.1");
  await once(tiles, "listening");
  const origin = `http://127.0.0.1:${tiles.address().port}`;
  const empty = await testServer({ tileUrl: `${origin}/{z}/{x}/{y}.svg`, tileCredit: "<b>Ours</b>" }, "");
  onTestFinished(async () => {
    tiles.close();
    await empty.close();
  });
  const bench = await openWorkbench(browser, empty.url, { origins: [origin] });
  expect(await bench.rowCount()).toBe(0);
  await expect.poll(() => asked[0], PATIENCE).toMatch(/^\/\d+\/\d+\/\d+\.svg$/);
  expect(await bench.page.locator(".credit").textContent()).toContain("<b>Ours</b>");
  await bench.press("Dataset");
  await bench.page.getByText("None yet").waitFor();
});
