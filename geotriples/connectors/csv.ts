import { isAscii } from "node:buffer";
import { defineTask } from "../../workers/index.ts";
import { readRange } from "../file-range.ts";
import { addText, emptyProfile, mergeProfiles, type Profile } from "../values/profile.ts";
import { type CsvLayout, findLayout, isBlankRecord } from "./csv-layout.ts";
import { CsvRecords, recordRanges } from "./csv-records.ts";
import { inUtf8 } from "./encodings.ts";
import { inferredColumns, type Surveyed, withGeometry } from "./geometry-columns.ts";
import { crsBeside, sidecarOf } from "./sidecars.ts";
import { type DataFile, distinctNames, type Opening, type RowSink, type Slice, type Table } from "./table.ts";

interface CsvRange {
  path: string;
  start: number;
  end: number;
  delimiter: string;
  width: number;
  /** Set where a program wrote the file: every record is a row, and its lines mean nothing to the user. */
  exact?: boolean;
}

export interface CsvSlice extends CsvRange {
  kind: "csv";
  firstLine: number;
}

/** Tells how many rows and lines it passed. */
export function readCsv(slice: CsvRange & { firstLine: number }, sink: RowSink): { rows: number; lines: number } {
  const { path, start, end, delimiter, width, exact, firstLine } = slice;
  const bytes = readRange(path, start, end);
  const records = new CsvRecords(bytes.toString(isAscii(bytes) ? "latin1" : "utf8"), delimiter);
  for (let index = 0; ; ) {
    const line = exact ? undefined : firstLine + records.lines;
    const cells = records.next();
    if (!cells) return { rows: index, lines: records.lines };
    if (!exact && isBlankRecord(cells)) continue;
    if (records.fault) sink.reject(records.fault, index, line);
    else if (cells.length > width && cells.slice(width).join("").trim() !== "") {
      const reason = `it has ${cells.length} fields and the header ${width}: quote values that hold the delimiter, or give --delimiter or --header-row`;
      sink.reject(reason, index, line);
    } else {
      if (cells.length < width)
        sink.remark("it has fewer fields than the header; the last were taken as empty", index, line);
      sink.row(cells, index, line);
    }
    index++;
  }
}

type Splitting = Pick<CsvRange, "path" | "start" | "end" | "delimiter"> & { size: number };

export const splitCsv = defineTask("geotriples.split-csv", async ({ path, start, end, delimiter, size }: Splitting) =>
  recordRanges(path, start, end, delimiter, size),
);

/** Every value has a say in its column's datatype, so that no late surprise is misread. */
export const surveyCsv = defineTask("geotriples.survey-csv", async (range: CsvRange) => {
  const profiles = Array.from({ length: range.width }, emptyProfile);
  const row = (cells: unknown[]) => {
    for (let at = Math.min(cells.length, range.width) - 1; at >= 0; at--) {
      const text = (cells[at] as string).trim();
      if (text !== "") addText(profiles[at], text);
    }
  };
  // What is wrong with a row is told when it is mapped.
  return { ...readCsv({ ...range, firstLine: 1 }, { row, reject() {}, remark() {} }), profiles };
});

export async function surveyLayout(path: string, layout: CsvLayout, opening: Opening, exact = false) {
  const { start, end, delimiter, names } = layout;
  const size = opening.sliceBytes;
  const cuts =
    end - start > size ? await opening.run(splitCsv, { path, start, end, delimiter, size }) : [{ start, end }];
  const ranges = cuts.map((cut) => ({ path, ...cut, delimiter, width: names.length, exact }));
  const surveys = await opening.runAll(surveyCsv, ranges);
  let line = layout.firstLine;
  const slices = ranges.map((range, at): Slice => {
    const { rows, lines } = surveys[at];
    line += lines;
    return { kind: "csv", ...range, firstLine: line - lines, rows, bytes: range.end - range.start };
  });
  const profiles: Profile[] = names.map((_, at) => surveys.map((survey) => survey.profiles[at]).reduce(mergeProfiles));
  return { slices, profiles };
}

export async function openCsv(file: DataFile, opening: Opening): Promise<Table[]> {
  const { label, name } = file;
  const text = await inUtf8(file, opening);
  const layout = findLayout(text, label, opening.options);
  if (layout.warning) opening.warn(layout.warning);
  const { slices, profiles } = await surveyLayout(text.path, layout, opening);
  const isUsed = (column: string, at: number) => column !== "" || profiles[at].values + profiles[at].placeholders > 0;
  const width = layout.names.findLastIndex(isUsed) + 1;
  const names = distinctNames(layout.names.slice(0, width).map((column, at) => column || `column_${at + 1}`));
  const options = { ...opening.options, delimiter: layout.delimiter };
  const surveyed: Surveyed = { label, names, profiles: profiles.slice(0, width), options };
  // GDAL writes a .prj beside a CSV, but one that a shapefile shares says nothing of it.
  const crs = options.crs || sidecarOf(file.path, "shp") ? undefined : crsBeside(file.path, label);
  const columns = withGeometry(inferredColumns(surveyed), surveyed).map((column) =>
    column.geometry ? { ...column, geometry: { ...column.geometry, crs } } : column,
  );
  return [{ name, label, columns, typed: false, slices: slices.map((slice) => ({ ...slice, width })) }];
}
