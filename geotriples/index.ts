import type { AnyTask } from "../workers/index.ts";
import { gunzip, unzip } from "./connectors/archives.ts";
import { splitCsv, surveyCsv } from "./connectors/csv.ts";
import { decodeText } from "./connectors/encodings.ts";
import { exportWithGdal } from "./connectors/gdal-export.ts";
import { countGmlGeometries } from "./connectors/gml.ts";
import { stageJson } from "./connectors/json.ts";
import { stageKml } from "./connectors/kml.ts";
import { stageQuery } from "./connectors/postgres.ts";
import { describeShapefile } from "./connectors/shapefile.ts";
import { exportSheets } from "./connectors/xlsx.ts";
import { stageXml } from "./connectors/xml.ts";
import { planGenerated } from "./generation.ts";
import { planGiven } from "./given-mapping.ts";
import { fingerprint } from "./processor/fingerprint.ts";
import { loadStatements, writeStatements } from "./processor/jobs.ts";
import { extractSide } from "./processor/join-sides.ts";
import type { Plan } from "./processor/plan.ts";
import type { GeodataInput, Run } from "./run.ts";

export { detectGeodataFormat, mainFileOf } from "./connectors/detect-format.ts";
export { databaseLabel, isDatabaseUrl, withCredentials } from "./connectors/postgres.ts";
export { generateMappingText } from "./generation.ts";
export * from "./options.ts";
export { Output } from "./output.ts";
export type { SkippedValue } from "./problems.ts";
export { quadSourcesOf } from "./quad-sources.ts";
export { type GeodataInput, Run, type RunContext } from "./run.ts";

/** Opens the inputs and plans their statements, by the run's mapping or else by generated ones. */
export async function planInputs(inputs: readonly GeodataInput[], run: Run): Promise<Plan[]> {
  const { mapping } = run.options;
  return mapping === undefined ? planGenerated(inputs, run) : [await planGiven(mapping, inputs, run)];
}

export const GEOTRIPLES_TASKS: readonly AnyTask[] = [
  gunzip,
  unzip,
  decodeText,
  splitCsv,
  surveyCsv,
  describeShapefile,
  stageJson,
  stageKml,
  stageXml,
  exportSheets,
  stageQuery,
  exportWithGdal,
  countGmlGeometries,
  fingerprint,
  extractSide,
  writeStatements,
  loadStatements,
];
