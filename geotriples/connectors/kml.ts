import { CRS84 } from "../../geometry/index.ts";
import { defineTask } from "../../workers/index.ts";
import { type GeoJsonShape, wkbOfGeoJson } from "../geometries/wkb-writer.ts";
import { quoted, RowError } from "../problems.ts";
import { inUtf8, type Utf8File } from "./encodings.ts";
import { RecordStager, tableOfStaged } from "./staged-rows.ts";
import type { DataFile, Opening, Table } from "./table.ts";
import { SubtreeBuilder, streamXml, type XmlNode } from "./xml-stream.ts";

// GDAL's WebAssembly build lacks LIBKML, and its other KML driver drops extended data and times.

const GEOMETRIES = new Set([
  "Point",
  "LineString",
  "LinearRing",
  "Polygon",
  "MultiGeometry",
  "Track",
  "MultiTrack",
  "Model",
]);
const PROSE = new Set(["name", "description", "address", "phoneNumber", "snippet", "Snippet"]);
const PRESENTATION = new Set(["styleUrl", "visibility", "open", "balloonVisibility"]);
const UNMAPPED = new Set(["GroundOverlay", "PhotoOverlay", "NetworkLink"]);

function childrenNamed(node: XmlNode, local: string): XmlNode[] {
  return node.children.filter((child) => child.local === local);
}

function textIn(node: XmlNode, local: string): string {
  return childrenNamed(node, local)[0]?.text ?? "";
}

function positionOf(ordinates: string[]): number[] {
  const position = ordinates.map((ordinate) => (ordinate.trim() === "" ? Number.NaN : Number(ordinate)));
  if (position.length < 2 || position.length > 3 || position.some(Number.isNaN)) {
    throw new RowError(`${quoted(ordinates.join())} is not a longitude, a latitude and perhaps an altitude`);
  }
  return position;
}

function pathOf(node: XmlNode): number[][] {
  const tuples =
    textIn(node, "coordinates")
      .replace(/\s*,\s*/g, ",")
      .match(/\S+/g) ?? [];
  return tuples.map((tuple) => positionOf(tuple.replace(/,$/, "").split(",")));
}

function shapeOf(node: XmlNode): GeoJsonShape {
  const rings = (side: string) =>
    childrenNamed(node, side).flatMap((ring) => childrenNamed(ring, "LinearRing").map(pathOf));
  switch (node.local) {
    case "Point":
      return { type: "Point", coordinates: pathOf(node)[0] ?? [] };
    case "LineString":
    case "LinearRing":
      return { type: "LineString", coordinates: pathOf(node) };
    case "Polygon":
      return { type: "Polygon", coordinates: [...rings("outerBoundaryIs"), ...rings("innerBoundaryIs")] };
    case "Track": {
      const path = childrenNamed(node, "coord").flatMap(({ text }) =>
        text.trim() ? [positionOf(text.trim().split(/\s+/))] : [],
      );
      return path.length === 1 ? { type: "Point", coordinates: path[0] } : { type: "LineString", coordinates: path };
    }
    case "Model": {
      const [location = node] = childrenNamed(node, "Location");
      return { type: "Point", coordinates: positionOf([textIn(location, "longitude"), textIn(location, "latitude")]) };
    }
    default: {
      const geometries = node.children.filter(({ local }) => GEOMETRIES.has(local)).map(shapeOf);
      const [type, ...others] = new Set(geometries.map((member) => String(member.type)));
      if (others.length > 0 || !/^(Point|LineString|Polygon)$/.test(type))
        return { type: "GeometryCollection", geometries };
      return { type: `Multi${type}`, coordinates: geometries.map(({ coordinates }) => coordinates) };
    }
  }
}

function addExtendedData(stager: RecordStager, node: XmlNode): void {
  const { local, attributes, children } = node;
  if (local === "Data") stager.text(attributes.name ?? local, textIn(node, "value"));
  else if (children.length === 0) stager.text(attributes.name ?? local, node.text);
  else for (const child of children) addExtendedData(stager, child);
}

function addPlacemark(stager: RecordStager, placemark: XmlNode, folder: string | undefined): void {
  for (const child of placemark.children) {
    const { local, children, text } = child;
    if (GEOMETRIES.has(local)) stager.geometry("geometry", () => wkbOfGeoJson(shapeOf(child)));
    else if (PROSE.has(local)) stager.typed(local, text.trim());
    else if (local === "TimeStamp") stager.text("timestamp", textIn(child, "when"));
    else if (local === "TimeSpan" || local === "ExtendedData")
      for (const part of children) addExtendedData(stager, part);
    else if (children.length === 0 && !PRESENTATION.has(local)) stager.text(local, text);
    const times = local === "Track" ? childrenNamed(child, "when") : [];
    if (times.length > 0) stager.text("begin", times[0].text);
    if (times.length > 0) stager.text("end", times[times.length - 1].text);
  }
  stager.typed("placemark_id", placemark.attributes.id ?? "");
  stager.typed("folder", folder ?? "");
  stager.endRow();
}

type Staging = Utf8File & { label: string; name: string; stem: string; sliceBytes: number };

export const stageKml = defineTask("geotriples.stage-kml", async (input: Staging) => {
  const stager = new RecordStager(input.stem, input.sliceBytes);
  const placemark = new SubtreeBuilder();
  const around: { local: string; title: string }[] = [];
  const unmapped = new Set<string>();
  await streamXml(input, input.label, {
    open(tag) {
      if (UNMAPPED.has(tag.local)) unmapped.add(tag.local);
      if (placemark.isOpen || tag.local === "Placemark") placemark.open(tag);
      else around.push({ local: tag.local, title: "" });
    },
    text(text) {
      if (placemark.isOpen) placemark.text(text);
      else if (around.length > 1 && around.at(-1)?.local === "name") around[around.length - 2].title += text;
    },
    close() {
      const node = placemark.isOpen ? placemark.close() : void around.pop();
      if (node) addPlacemark(stager, node, around.findLast(({ local }) => local === "Folder")?.title.trim());
    },
  });
  return { staged: stager.finish(input.name), unmapped: [...unmapped] };
});

export async function openKml(file: DataFile, opening: Opening): Promise<Table[]> {
  const input = {
    ...file,
    ...(await inUtf8(file, opening)),
    stem: opening.scratchPath(),
    sliceBytes: opening.sliceBytes,
  };
  const { staged, unmapped } = await opening.run(stageKml, input);
  if (unmapped.length > 0)
    opening.warn(`${file.label}: only placemarks are read, not ${unmapped.join(" or ")} elements`);
  return [tableOfStaged(staged, file.label, opening, CRS84)];
}
