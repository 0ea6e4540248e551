import { statSync } from "node:fs";
import { viewOf } from "../../geometry/index.ts";
import { ByteBuffer } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { readRange } from "../file-range.ts";
import type { ReadingOptions } from "../options.ts";
import { inputError } from "../problems.ts";
import { ScratchFile } from "../scratch-file.ts";
import { type DbfLayout, datatypeOfField, dbfReader, encodingOfCpg, readDbfLayout } from "./dbf.ts";
import { ShpGeometries } from "./shp-geometry.ts";
import { crsBeside, sidecarOf, sidecarText } from "./sidecars.ts";
import {
  type Column,
  type DataFile,
  distinctNames,
  type Opening,
  type RowSink,
  type Slice,
  type Table,
} from "./table.ts";

export interface ShapefileSlice {
  kind: "shapefile";
  shp: string;
  shx: string;
  dbf?: DbfLayout;
  first: number;
}

const HEADER_BYTES = 100;
/** Of an entry in the .shx, and of a record's header in the .shp. Both count in 16-bit words. */
const ENTRY_BYTES = 8;
const BLOCK_BYTES = 1 << 20;

export function isShapefile(head: Buffer): boolean {
  return head.length >= HEADER_BYTES && head.readInt32BE(0) === 9994 && head.readInt32LE(28) === 1000;
}

type Describing = DataFile & { options: ReadingOptions; sliceBytes: number; scratch: string };

export const describeShapefile = defineTask("geotriples.describe-shapefile", async (input: Describing) => {
  const { path, label, name, options } = input;
  if (!isShapefile(readRange(path, 0, HEADER_BYTES))) throw inputError(`${label} is not a shapefile, or is cut short`);
  const shx = sidecarOf(path, "shx") ?? (await rebuildIndex(path, label, input.scratch));
  const records = Math.floor((statSync(shx).size - HEADER_BYTES) / ENTRY_BYTES);
  const { layout: dbf, warning } = options.geometryOnly
    ? { layout: undefined, warning: undefined }
    : await openDbf(input);
  if (dbf && dbf.records !== records && dbf.fields.length > 0) {
    throw inputError(
      `${label} has ${records} shapes but its .dbf has ${dbf.records} records; --geometry-only reads the shapes alone`,
    );
  }
  const crs = options.crs ? undefined : crsBeside(path, label);
  const names = distinctNames([...(dbf?.fields.map((field) => field.name) ?? []), "the_geom"]);
  const columns = names.map((column, at): Column => {
    const field = dbf?.fields[at];
    return field ? { name: column, datatype: datatypeOfField(field) } : { name: column, geometry: { crs } };
  });
  const source = { kind: "shapefile", shp: path, shx, dbf: dbf?.fields.length ? dbf : undefined } as const;
  const slices = cutsOf(shx, records, dbf?.recordBytes ?? 0, input.sliceBytes).map(
    (cut): Slice => ({ ...source, ...cut }),
  );
  const assumption =
    !crs && !options.crs && `${label} has no .prj, so it is taken to be in longitude and latitude; --crs names its CRS`;
  const table: Table = { name, label, columns, typed: true, slices };
  return { table, warnings: [warning, assumption].filter((text) => typeof text === "string") };
});

function openDbf({ path, label, options }: Describing) {
  const dbf = sidecarOf(path, "dbf");
  if (!dbf) {
    throw inputError(
      `${label} has no .dbf beside it, so its attributes are missing: add it, or read the shapes alone with --geometry-only`,
    );
  }
  return readDbfLayout(
    dbf,
    label.replace(/\.shp$/i, ".dbf"),
    options.encoding ?? encodingOfCpg(sidecarText(path, "cpg")),
  );
}

function cutsOf(shx: string, records: number, dbfBytes: number, sliceBytes: number) {
  const cuts: { first: number; rows: number; bytes: number }[] = [];
  const perBlock = BLOCK_BYTES / ENTRY_BYTES;
  for (let first = 0; first < records; first += perBlock) {
    const entries = entriesOf(shx, first, Math.min(perBlock, records - first));
    for (let at = 0; at < entries.length; at += ENTRY_BYTES) {
      if ((cuts.at(-1)?.bytes ?? sliceBytes) >= sliceBytes)
        cuts.push({ first: first + at / ENTRY_BYTES, rows: 0, bytes: 0 });
      const cut = cuts[cuts.length - 1];
      cut.rows++;
      cut.bytes += ENTRY_BYTES + 2 * entries.readUInt32BE(at + 4) + dbfBytes;
    }
  }
  return cuts;
}

function entriesOf(shx: string, first: number, count: number): Buffer {
  return readRange(shx, HEADER_BYTES + first * ENTRY_BYTES, HEADER_BYTES + (first + count) * ENTRY_BYTES);
}

/** The .shx says nothing that a walk through the .shp does not. */
async function rebuildIndex(shp: string, label: string, output: string): Promise<string> {
  const { size } = statSync(shp);
  await ScratchFile.write(output, async (file) => {
    file.append(Buffer.alloc(HEADER_BYTES));
    for (let start = HEADER_BYTES; start + ENTRY_BYTES <= size; ) {
      const block = readRange(shp, start, start + BLOCK_BYTES);
      const entries = new ByteBuffer();
      let at = 0;
      for (; at + ENTRY_BYTES <= block.length; at += ENTRY_BYTES + 2 * block.readUInt32BE(at + 4)) {
        const entry = entries.claim(ENTRY_BYTES);
        entries.view.setUint32(entry, (start + at) / 2);
        entries.view.setUint32(entry + 4, block.readUInt32BE(at + 4));
      }
      file.append(entries.contents());
      start += at;
      if (start > size) throw inputError(`${label} is cut short`);
    }
  });
  return output;
}

export async function openShapefile(file: DataFile, opening: Opening): Promise<Table[]> {
  const { options, sliceBytes } = opening;
  const { table, warnings } = await opening.run(describeShapefile, {
    ...file,
    options,
    sliceBytes,
    scratch: opening.scratchPath(),
  });
  for (const warning of warnings) opening.warn(warning);
  return [table];
}

export async function readShapefile({ shp, shx, dbf, first, rows }: ShapefileSlice & { rows: number }, sink: RowSink) {
  const entries = entriesOf(shx, first, rows);
  const startOf = (index: number) => 2 * entries.readUInt32BE(index * ENTRY_BYTES) + ENTRY_BYTES;
  const endOf = (index: number) => startOf(index) + 2 * entries.readUInt32BE(index * ENTRY_BYTES + 4);
  const fieldsOf = dbf ? await dbfReader(dbf, first, rows) : () => [];
  const { size } = statSync(shp);
  for (let index = 0; index < rows; ) {
    // Editing moves a record to the end of the file, so only neighbours are read together.
    let last = index;
    while (last + 1 < rows && startOf(last + 1) === endOf(last) + ENTRY_BYTES) last++;
    const from = startOf(index);
    const bytes = readRange(shp, from, Math.min(size, endOf(last)));
    const geometries = new ShpGeometries(viewOf(bytes));
    for (; index <= last; index++) {
      const cells = fieldsOf(index);
      const [start, end] = [startOf(index) - from, endOf(index) - from];
      if (!cells) sink.remark("the record is marked as deleted, and was left out", index);
      else if (end > bytes.length) sink.reject("its shape is missing: the .shp is cut short", index);
      else {
        (cells as unknown[]).push(end - start < 4 ? undefined : geometries.read(start, end));
        sink.row(cells, index);
      }
    }
  }
}
