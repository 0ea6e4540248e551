import type { LoadReport } from "../index.ts";
import { counted, printable, secondsText, sizeText } from "./wording.ts";

export function printLoadReport(report: LoadReport, quiet = false): void {
  for (const line of [...problemsOf(report), ...(quiet ? [] : totalsOf(report))]) console.error(printable(line));
}

function totalsOf({ added, addedGeometries, statements, seconds, totalTriples, totalBytes }: LoadReport): string[] {
  const geometries = counted(addedGeometries, "geometry", "geometries");
  const duplicates = statements > added ? `; ${counted(statements - added, "duplicate")} stored once` : "";
  return [
    `Loaded ${counted(added, "triple")} with ${geometries} in ${secondsText(seconds)}${duplicates}.`,
    `The store holds ${counted(totalTriples, "triple")} in ${sizeText(totalBytes)}.`,
  ];
}

function problemsOf({ geometries, skippedCount, ignored }: LoadReport): string[] {
  const { unusable, impossibleLatitudes, invalid, examples, invalidSubjects } = geometries;
  const warning = (count: number, text: string) => (count > 0 ? [`warning: ${text}`] : []);
  const inGeometries = (count: number) => counted(count, "geometry", "geometries");
  return [
    ...ignored.map((file) => `warning: ignored ${file}, which is in no format that Periplus reads`),
    ...warning(skippedCount, `skipped ${counted(skippedCount, "statement")} with a syntax error`),
    ...warning(invalid, `${inGeometries(invalid)} not valid by the OGC rules, indexed all the same`),
    ...invalidSubjects.map((subject) => `  ${subject}`),
    ...warning(unusable, `${counted(unusable, "unusable geometry literal")}, kept but left out of the spatial index`),
    ...warning(
      impossibleLatitudes,
      `${inGeometries(impossibleLatitudes)} with a latitude beyond 90°. If the data says EPSG:4326 but puts ` +
        "longitude first, load it into a new store with --assume-lon-lat",
    ),
    ...examples.map(({ subject, reason }) => `  ${subject}: ${reason}`),
  ];
}
