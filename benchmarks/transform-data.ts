import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  copyFileSync,
  createWriteStream,
  existsSync,
  mkdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { benchPath } from "./data/dataset.ts";
import { Random } from "./data/random.ts";

export interface TransformInput {
  name: string;
  path: string;
  /** What ogr2ogr needs to find the geometry. */
  openOptions: string[];
  statementsPerFeature: number;
}

const KINDS = ["house", "school", "garage", "shop", "church", "warehouse"];
const ROWS_PER_WRITE = 10_000;
const FIRST_DAY = Date.UTC(1990, 0, 1);

/** Footprints of four to seven corners, or their centres, with four attributes. */
function* rows(features: number, shape: "polygons" | "points"): Generator<string> {
  const random = new Random(7);
  let text = `${shape === "points" ? "lon,lat" : "WKT"},name,kind,height,built\n`;
  for (let feature = 1; feature <= features; feature++) {
    const [x, y] = [random.between(-10, 30), random.between(36, 60)];
    const corners = 4 + random.below(4);
    const ring = Array.from({ length: corners }, (_, corner) => {
      const [angle, radius] = [(-2 * Math.PI * corner) / corners, random.between(1e-4, 3e-4)];
      return `${(x + radius * Math.cos(angle)).toFixed(7)} ${(y + radius * Math.sin(angle)).toFixed(7)}`;
    });
    const place = shape === "points" ? `${x.toFixed(7)},${y.toFixed(7)}` : `"POLYGON ((${[...ring, ring[0]].join()}))"`;
    const built = new Date(FIRST_DAY + random.below(12_000) * 86_400_000).toISOString().slice(0, 10);
    text += `${place},Building ${feature},${random.pick(KINDS)},${random.between(3, 40).toFixed(1)},${built}\n`;
    if (feature % ROWS_PER_WRITE > 0 && feature < features) continue;
    yield text;
    text = "";
  }
}

/** Generates the files unless they are there already. */
export async function transformInputs(features: number): Promise<TransformInput[]> {
  const folder = benchPath(`transform-${features}`);
  const [polygons, points, shapefile, done] = ["polygons.csv", "points.csv", "polygons.shp", "done"].map((name) =>
    join(folder, name),
  );
  const wkt = ["-oo", "KEEP_GEOM_COLUMNS=NO"];
  if (!existsSync(done)) {
    mkdirSync(folder, { recursive: true });
    await pipeline(rows(features, "polygons"), createWriteStream(polygons));
    await pipeline(rows(features, "points"), createWriteStream(points));
    const typed = ["-oo", "AUTODETECT_TYPE=YES", "-lco", "RESIZE=YES", "-a_srs", "EPSG:4326", "-nlt", "POLYGON"];
    execFileSync("ogr2ogr", ["-overwrite", shapefile, polygons, ...wkt, ...typed]);
    writeFileSync(done, "");
  }
  const lonLat = ["-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat"];
  // Two classes, a label and a link for the feature, a class and WKT for its geometry, and the attributes.
  return [
    { name: "Shapefile, polygons", path: shapefile, openOptions: [], statementsPerFeature: 10 },
    { name: "CSV, WKT polygons", path: polygons, openOptions: wkt, statementsPerFeature: 10 },
    { name: "CSV, longitude and latitude", path: points, openOptions: lonLat, statementsPerFeature: 12 },
  ];
}

const SHAPEFILE_HEADER = 100;

/** Writes the input's records several times over into `folder`, which is far quicker than generating as many. */
export function repeatedInput(input: TransformInput, times: number, folder: string): TransformInput {
  mkdirSync(folder, { recursive: true });
  const path = join(folder, basename(input.path));
  if (!path.endsWith(".shp")) {
    const text = readFileSync(input.path);
    const header = text.indexOf("\n") + 1;
    writeRepeated(path, text.subarray(0, header), times, () => text.subarray(header));
    return { ...input, path };
  }
  const beside = (file: string, extension: string) => file.replace(/shp$/, extension);
  const [shapes, index, table] = ["shp", "shx", "dbf"].map((extension) => readFileSync(beside(input.path, extension)));
  for (const file of [shapes, index])
    file.writeInt32BE((SHAPEFILE_HEADER + (file.length - SHAPEFILE_HEADER) * times) / 2, 24);
  writeRepeated(path, shapes.subarray(0, SHAPEFILE_HEADER), times, () => shapes.subarray(SHAPEFILE_HEADER));
  writeRepeated(beside(path, "shx"), index.subarray(0, SHAPEFILE_HEADER), times, (turn) => {
    const entries = Buffer.from(index.subarray(SHAPEFILE_HEADER));
    const words = (turn * (shapes.length - SHAPEFILE_HEADER)) / 2;
    for (let at = 0; at < entries.length; at += 8) entries.writeInt32BE(entries.readInt32BE(at) + words, at);
    return entries;
  });
  const [records, header, recordBytes] = [table.readUInt32LE(4), table.readUInt16LE(8), table.readUInt16LE(10)];
  table.writeUInt32LE(records * times, 4);
  const body = table.subarray(header, header + records * recordBytes);
  writeRepeated(beside(path, "dbf"), table.subarray(0, header), times, () => body);
  copyFileSync(beside(input.path, "prj"), beside(path, "prj"));
  return { ...input, path };
}

function writeRepeated(path: string, header: Buffer, times: number, bodyOf: (turn: number) => Buffer): void {
  writeFileSync(path, header);
  for (let turn = 0; turn < times; turn++) appendFileSync(path, bodyOf(turn));
}
