import { mkdirSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative } from "node:path";
import { draftOf } from "../../storage/index.ts";
import { defineTask } from "../../workers/index.ts";
import { inputError } from "../problems.ts";

export interface GdalField {
  name: string;
  type: string;
  subType?: string;
}

interface GdalCrs {
  wkt: string;
  projjson?: { id?: { authority: string; code: number | string } };
}

interface GdalLayer {
  name: string;
  featureCount: number;
  fields: GdalField[];
  geometryFields: { name: string; coordinateSystem?: GdalCrs }[];
}

/** A layer as CSV: its geometries as WKT, then its fields. */
export interface ExportedLayer extends GdalLayer {
  path: string;
}

interface Dataset {
  pointer: number;
  path: string;
}

/** The part of gdal3.js that is used here. Its own declarations leave out the module. */
interface Gdal {
  Module: {
    NODEFS: unknown;
    FS: { mount(type: unknown, options: { root: string }, at: string): void; unmount(at: string): void };
    ccall(name: string, result: string | null, types: string[], values: unknown[]): number;
    _malloc(bytes: number): number;
    _free(pointer: number): void;
    setValue(pointer: number, value: number, type: string): void;
    stringToUTF8(text: string, pointer: number, limit: number): void;
  };
  ogrinfo(dataset: Dataset, options: string[]): Promise<{ layers: GdalLayer[] }>;
  ogr2ogr(dataset: Dataset, options: string[], name: string): Promise<unknown>;
}

const SETTINGS = {
  OGR_WKT_PRECISION: "17",
  OGR_WKT_ROUND: "FALSE",
  // Datatypes are found as for CSV, by reading every value.
  GML_FIELDTYPES: "ALWAYS_STRING",
  GML_DOWNLOAD_WFS_SCHEMA: "NO",
  GML_SKIP_RESOLVE_ELEMS: "ALL",
  GML_READ_MODE: "STANDARD",
  GDAL_PAM_ENABLED: "NO",
};
const READ_VECTOR_WITH_ERRORS = 0x04 | 0x40;

let library: Promise<Gdal> | undefined;
let complaints: string[] = [];
let lastExport: Promise<unknown> = Promise.resolve();

function loadGdal(): Promise<Gdal> {
  const require = createRequire(import.meta.url);
  // It takes its own folder only as a relative path.
  const path = relative(process.cwd(), dirname(require.resolve("gdal3.js"))) || ".";
  const complain = (text: string) => complaints.length < 100 && complaints.push(text);
  library ??= require("gdal3.js/node.js")({ path, env: SETTINGS, logHandler: complain, errorHandler: complain });
  return library as Promise<Gdal>;
}

/** Runs `use` on a C array of C strings. */
function withStrings<Result>({ Module }: Gdal, texts: string[], use: (pointer: number) => Result): Result {
  const sizes = texts.map((text) => Buffer.byteLength(text) + 1);
  const list = Module._malloc(4 * (texts.length + 1) + sizes.reduce((sum, size) => sum + size, 0));
  let next = list + 4 * (texts.length + 1);
  for (const [at, text] of texts.entries()) {
    Module.stringToUTF8(text, next, sizes[at]);
    Module.setValue(list + 4 * at, next, "*");
    next += sizes[at];
  }
  Module.setValue(list + 4 * texts.length, 0, "*");
  try {
    return use(list);
  } finally {
    Module._free(list);
  }
}

interface Exporting {
  path: string;
  label: string;
  driver: string;
  folder: string;
}

/** Only the one driver may open the file, so that no file can make GDAL read others, as a VRT would. */
function openWith(gdal: Gdal, { path, driver }: Exporting): Dataset {
  const options =
    driver === "GML" ? ["WRITE_GFS=NO", "FORCE_SRS_DETECTION=YES"] : driver === "GPKG" ? ["IMMUTABLE=YES"] : [];
  const pointer = withStrings(gdal, [driver], (drivers) =>
    withStrings(gdal, options, (list) => {
      const values = [`/input/${basename(path)}`, READ_VECTOR_WITH_ERRORS, drivers, list, 0];
      return gdal.Module.ccall("GDALOpenEx", "number", ["string", "number", "number", "number", "number"], values);
    }),
  );
  return { pointer, path };
}

async function exportLayers(gdal: Gdal, input: Exporting, output: string): Promise<ExportedLayer[]> {
  const call = (name: string, ...values: number[]) =>
    gdal.Module.ccall(
      name,
      null,
      values.map(() => "number"),
      values,
    );
  const dataset = openWith(gdal, input);
  if (dataset.pointer === 0) throw new Error("it is damaged or holds no features");
  try {
    call("CPLErrorReset");
    const { layers } = await gdal.ogrinfo(dataset, ["-so", "-al", "-noextent"]);
    const exported: ExportedLayer[] = [];
    for (const [at, layer] of layers.entries()) {
      if (layer.featureCount === 0 || layer.fields.length + layer.geometryFields.length === 0) continue;
      const geometry = layer.geometryFields.length > 0 ? ["-lco", "GEOMETRY=AS_WKT", "-nlt", "CONVERT_TO_LINEAR"] : [];
      call("CPLErrorReset");
      await gdal.ogr2ogr(dataset, ["-f", "CSV", "-lco", "LINEFORMAT=LF", ...geometry, layer.name], `${at}`);
      const path = join(input.folder, `${at}.csv`);
      renameSync(join(output, `${at}.csv`), path);
      exported.push({ ...layer, path });
    }
    // GDAL reports a feature that it cannot read, and goes on without it.
    if (complaints.some((text) => text.startsWith("ERROR"))) throw new Error("part of it cannot be read");
    return exported;
  } finally {
    call("GDALClose", dataset.pointer);
  }
}

async function exportFile(input: Exporting): Promise<ExportedLayer[]> {
  const gdal = await loadGdal();
  const { FS, NODEFS } = gdal.Module;
  const output = draftOf(join(input.folder, "layers"));
  mkdirSync(output, { recursive: true });
  complaints = [];
  FS.mount(NODEFS, { root: dirname(input.path) }, "/input");
  FS.mount(NODEFS, { root: output }, "/output");
  try {
    return await exportLayers(gdal, input, output);
  } catch (error) {
    const reason = complaints.find((text) => text.startsWith("ERROR"))?.replace(/^ERROR \d+: |\/input\//g, "");
    throw inputError(`Cannot read ${input.label} as ${input.driver}: ${reason ?? Object(error).message}`);
  } finally {
    FS.unmount("/input");
    FS.unmount("/output");
    rmSync(output, { recursive: true, force: true });
  }
}

/** A process has one GDAL with one pair of mounts, so exports take turns. */
export const exportWithGdal = defineTask("geotriples.gdal", (input: Exporting) => {
  const layers = lastExport.then(() => exportFile(input));
  lastExport = layers.catch(() => {});
  return layers;
});
