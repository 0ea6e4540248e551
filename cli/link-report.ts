import type { Evaluation, LinkReport } from "../index.ts";
import { counted, printable, secondsText } from "./wording.ts";

function table(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, at) => (at === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[at]))).join("  "),
  );
}

/** The counts for each relation, and the scores if there are any. */
export function linkTables({ counts, links, evaluation }: LinkReport): string {
  const rows = Object.entries({ ...counts, total: links }).map(([relation, count]) => [relation, String(count)]);
  return [...table([["relation", "links"], ...rows]), ...(evaluation ? ["", ...scoresOf(evaluation)] : [])].join("\n");
}

function scoresOf(evaluation: Evaluation): string[] {
  const measures = { recall: "recall", precision: "precision", progressiveRecall: "progressive geometry recall" };
  const rows = (Object.keys(measures) as (keyof typeof measures)[]).map((measure) => [
    measures[measure],
    ...[evaluation, evaluation.optimum].map((scores) => scores[measure].toFixed(3)),
  ]);
  return table([["measure", "this run", "optimum"], ...rows]);
}

export function linkSummary(report: LinkReport): string[] {
  const { verifications, candidates, qualifying, links, written, seconds } = report;
  const share = verifications < candidates ? `${verifications.toLocaleString("en")} of ` : "";
  const verified = `Verified ${share}${counted(candidates, "candidate pair")} and found ${counted(qualifying, "related pair")}`;
  if (!written) return [`${verified}.`, `Wrote ${counted(links, "link")} in ${secondsText(seconds)}.`];
  const changes = `${written.added.toLocaleString("en")} added, ${written.removed.toLocaleString("en")} removed`;
  return [
    `${verified}.`,
    `Committed ${counted(links, "link")} to <${written.graph}> in ${secondsText(seconds)}: ${changes}.`,
  ];
}

export function linkProblems({ source, target, failures, written }: LinkReport): string[] {
  const warning = (count: number, text: string) => (count > 0 ? [`warning: ${text}`] : []);
  const sides = Object.entries(source === target ? { source } : { source, target });
  return [
    ...sides.flatMap(([side, { withoutGeometry, withoutTime, invalid, unusable }]) => {
      const features = (count: number) => counted(count, `${side} feature`);
      const geometries = (count: number) => counted(count, `${side} geometry`, `${side} geometries`);
      return [
        ...warning(withoutGeometry, `left out ${features(withoutGeometry)} without a geometry`),
        ...warning(withoutTime, `left out ${features(withoutTime)} without a time`),
        ...warning(unusable, `left out ${geometries(unusable)} that cannot be read`),
        ...warning(invalid, `${geometries(invalid)} invalid by the OGC rules, linked all the same`),
      ];
    }),
    ...warning(failures.count, `${counted(failures.count, "pair")} could not be judged, and got no link`),
    ...failures.examples.map((pair) => `  ${pair.source} and ${pair.target}: ${pair.reason}`),
    ...warning(
      Number(written?.lostRecord),
      "this store has no record of the earlier run, so none of its links was removed",
    ),
  ].map(printable);
}
