import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { version as duckdbVersion } from "@duckdb/node-api";
import { benchPath } from "../data/dataset.ts";
import type { Settings } from "../harness/suite.ts";
import type { Findings, Table } from "./findings.ts";
import { size } from "./units.ts";

export interface SuiteResult extends Settings {
  suite: string;
  date: string;
  hardware: string;
  findings: Pick<Findings, "targets" | "tables" | "charts" | "notes" | "failures" | "versions">;
}

export function saveResult(suite: string, settings: Settings, findings: Findings): SuiteResult {
  Object.assign(findings.versions, { "Node.js": process.versions.node, DuckDB: duckdbVersion().replace(/^v/, "") });
  const hardware = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()} with ${size(totalmem())} of memory`;
  const result = { suite, ...settings, date: new Date().toISOString().slice(0, 10), hardware, findings };
  mkdirSync(benchPath("results"), { recursive: true });
  writeFileSync(benchPath("results", `${suite}.json`), JSON.stringify(result, null, 2));
  return result;
}

export function savedResult(suite: string): SuiteResult | undefined {
  const file = benchPath("results", `${suite}.json`);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

export function markdownOf({ suite, scale, runs, date, hardware, findings }: SuiteResult): string {
  const versions = Object.entries(findings.versions).map((entry) => entry.join(" "));
  const command = `npm run bench -- ${suite} --scale ${scale} --runs ${runs}`;
  const targets: Table = {
    title: "Targets",
    columns: ["Work", "Measured", "Target", "Result"],
    rows: findings.targets.map(({ work, measured, target, met }) => [work, measured, target, met ? "met" : "missed"]),
  };
  return [
    `Measured on ${date} by \`${command}\`, on ${hardware} (${versions.join(", ")}).`,
    ...[targets, ...findings.tables].filter(({ rows }) => rows.length > 0).map(tableMarkdown),
    ...findings.notes,
    ...findings.failures.map((failure) => `**Failed:** ${failure}`),
  ].join("\n\n");
}

function tableMarkdown({ title, columns, rows }: Table): string {
  const rule = columns.map((_, column) => (column === 0 ? "---" : "---:"));
  return [`**${title}**`, "", ...[columns, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`)].join("\n");
}
