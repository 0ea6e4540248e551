import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { barChart } from "./bar-chart.ts";
import { markdownOf, type SuiteResult } from "./results.ts";

/** Rewrites the region of a page that is marked for a suite, and the charts beside the page. */
export function publish(result: SuiteResult, page: string): void {
  const { suite, findings } = result;
  if (findings.failures.length > 0) throw new Error(`The last run of ${suite} failed: ${findings.failures[0]}`);
  const text = readFileSync(page, "utf8");
  const region = new RegExp(`(<!-- results:${suite} -->).*?(<!-- /results -->)`, "s");
  if (!region.test(text)) throw new Error(`${page} has no region marked <!-- results:${suite} -->`);
  mkdirSync(join(dirname(page), "charts"), { recursive: true });
  const images = findings.charts.map((chart, index) => {
    const file = `charts/${suite}-${index + 1}.svg`;
    writeFileSync(join(dirname(page), file), barChart(chart));
    return `![${chart.title}](${file})`;
  });
  const body = [markdownOf(result), ...images].join("\n\n");
  const rewritten = text.replace(region, (_, start, end) => `${start}\n${body}\n${end}`);
  writeFileSync(page, rewritten);
}
