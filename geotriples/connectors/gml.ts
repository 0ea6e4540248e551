import { defineTask } from "../../workers/index.ts";
import { inUtf8, type Utf8File } from "./encodings.ts";
import { openWithGdal } from "./gdal.ts";
import type { DataFile, Opening, Table } from "./table.ts";
import { GML_GEOMETRY, openXml } from "./xml.ts";
import { streamXml } from "./xml-stream.ts";

/** Those that lie in no other. */
export const countGmlGeometries = defineTask("geotriples.count-gml", async (file: Utf8File & { label: string }) => {
  let [count, depth] = [0, 0];
  await streamXml(file, file.label, {
    open({ name }) {
      if (depth === 0 && !GML_GEOMETRY.test(name)) return;
      if (depth++ === 0) count++;
    },
    text() {},
    close() {
      if (depth > 0) depth--;
    },
  });
  return count;
});

export async function openGml(file: DataFile, opening: Opening): Promise<Table[]> {
  const text = await inUtf8(file, opening);
  const { tables, geometries, isPartial } = await openWithGdal({ ...file, path: text.path }, opening, "GML");
  if (isPartial) return tables;
  // GDAL finds no features, or takes geometries for them, unless they lie in a collection that it knows.
  if (geometries === 0) return openXml(file, opening);
  const left = (await opening.run(countGmlGeometries, { ...text, label: file.label })) - geometries;
  if (left > 0) {
    opening.warn(
      `${file.label}: GDAL reads one geometry for each feature, and left out ${left}; --input-format xml (for load, --format generic-xml) reads them all`,
    );
  }
  return tables;
}
