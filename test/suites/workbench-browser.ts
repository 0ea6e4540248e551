import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";

export const PATIENCE = { timeout: 60_000 };

export function launchChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("These tests need chromium on the PATH, or its path in CHROMIUM");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath, args });
}

/** A page in a new profile. The test fails if it logs an error or asks any other origin for anything. */
export async function openWorkbench(browser, url, { origins = [], expected = undefined, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(PATIENCE.timeout);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("console", (line) => line.type() === "error" && !expected?.test(line.text()) && faults.push(line.text()));
  page.on("request", (request) => {
    if (![new URL(url).origin, ...origins].includes(new URL(request.url()).origin)) faults.push(request.url());
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return new Workbench(page);
}

/** What a user does and sees. */
class Workbench {
  constructor(page) {
    this.page = page;
    this.editor = page.getByRole("textbox", { name: "SPARQL query" });
    this.details = page.getByRole("complementary", { name: "Details" });
    this.map = page.getByRole("application");
  }

  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  async choose(menu, item) {
    await this.press(menu);
    await this.page.getByRole("menuitem", { name: item }).first().click();
  }

  async run(query) {
    await this.editor.press("Control+A");
    await this.page.keyboard.insertText(query);
    await this.editor.press("Control+Enter");
  }

  status() {
    return this.page.locator(".status").textContent();
  }

  /** Waits for a result, and tells how many of its rows are shown. */
  async rowCount(status = /rows? ·/) {
    await expect.poll(() => this.status(), PATIENCE).toMatch(status);
    return Number(/[\d,]+/.exec(await this.status())[0].replaceAll(",", ""));
  }

  column(number) {
    return this.page.locator(`tbody td:nth-child(${number})`).allTextContents();
  }

  /** How many pixels the results cover. */
  painted() {
    return this.page.evaluate(async () => {
      await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
      const canvas = document.querySelector(".results canvas");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return new Uint32Array(data.buffer).reduce((sum, pixel) => sum + (pixel ? 1 : 0), 0);
    });
  }

  async shareUrl() {
    await this.press("Share the map");
    const url = await this.page.getByRole("textbox", { name: "Link" }).inputValue();
    await this.press("Close");
    return url;
  }

  async download(act) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), act()]);
    return download.path();
  }

  /** Where places are in the window, worked out from the view of a saved map. */
  async pixelsOf(...places) {
    const { view } = JSON.parse(readFileSync(await this.download(() => this.press("Save the map")), "utf8"));
    const box = await this.map.boundingBox();
    const perRadian = (256 * 2 ** view.zoom) / (2 * Math.PI);
    const radians = (degrees) => (degrees * Math.PI) / 180;
    const northing = (latitude) => Math.log(Math.tan(Math.PI / 4 + radians(latitude) / 2));
    return places.map(([longitude, latitude]) => [
      box.x + box.width / 2 + radians(longitude - view.centre[0]) * perRadian,
      box.y + box.height / 2 - (northing(latitude) - northing(view.centre[1])) * perRadian,
    ]);
  }

  async clickAt(place) {
    const [pixel] = await this.pixelsOf(place);
    await this.page.mouse.click(...pixel);
    // OpenLayers takes any two clicks within 250 ms for a double click, and zooms.
    await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 300)));
  }

  async drag(from, to) {
    await this.page.mouse.move(...from);
    await this.page.mouse.down();
    await this.page.mouse.move(...to, { steps: 4 });
    await this.page.mouse.up();
  }
}
