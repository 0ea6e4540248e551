import { escapeXmlText, xmlAttribute } from "../../rdf/index.ts";
import { defineTask } from "../../workers/index.ts";
import { inUtf8, type Utf8File } from "./encodings.ts";
import { RecordStager, type Staged, tableOfStaged } from "./staged-rows.ts";
import { type DataFile, distinctNames, type Opening, PARENT_COLUMN, type Table } from "./table.ts";
import { SubtreeBuilder, streamXml, type XmlNode, type XmlTag } from "./xml-stream.ts";

export const GML_GEOMETRY =
  /^gml:(?:Multi|Composite|Orientable)?(?:Point|LineString|Curve|Polygon|Surface|Geometry|Solid)$/;

function dataAttributes({ attributes }: XmlTag): [string, string][] {
  return Object.entries(attributes).filter(([name]) => !/^(xmlns(:|$)|xsi:)/.test(name));
}

/** The paths of the elements that are records: those that repeat within their parent, and hold more than text. */
async function findRecordPaths(file: Utf8File, label: string): Promise<Set<string>> {
  const [repeated, structured] = [new Set<string>(), new Set<string>()];
  const open = [{ path: "", seen: new Set<string>(), inGeometry: false }];
  await streamXml(file, label, {
    open(tag) {
      const parent = open[open.length - 1];
      const path = `${parent.path}/${tag.local}`;
      const inGeometry = parent.inGeometry || GML_GEOMETRY.test(tag.name);
      if (parent.seen.has(tag.local) && !inGeometry) repeated.add(path);
      if (dataAttributes(tag).length > 0) structured.add(path);
      structured.add(parent.path);
      parent.seen.add(tag.local);
      open.push({ path, seen: new Set(), inGeometry });
    },
    text() {},
    close: () => void open.pop(),
  });
  return new Set([...repeated].filter((path) => structured.has(path)));
}

function markupOf({ name, attributes, children, text }: XmlNode): string {
  const written = Object.entries(attributes).map(([key, value]) => xmlAttribute(key, value));
  return `<${name}${written.join("")}>${escapeXmlText(text)}${children.map(markupOf).join("")}</${name}>`;
}

interface RecordKind {
  local: string;
  stager: RecordStager;
  parent?: RecordKind;
}

type Staging = Utf8File & { label: string; name: string; stem: string; sliceBytes: number };

/** Each kind of record is a table. All other values go to the nearest record around them, or to the document's. */
export const stageXml = defineTask("geotriples.stage-xml", async (input: Staging): Promise<Staged[]> => {
  const recordPaths = await findRecordPaths(input, input.label);
  const kinds = new Map<string, RecordKind>();
  const open: { path: string; kind: RecordKind; key: string; text: string }[] = [];
  const geometry = new SubtreeBuilder();
  const kindAt = (path: string, local: string, parent?: RecordKind) => {
    const kind = kinds.get(path) ?? {
      local,
      parent,
      stager: new RecordStager(`${input.stem}-${kinds.size}`, input.sliceBytes),
    };
    kinds.set(path, kind);
    if (parent?.parent) kind.stager.typed(PARENT_COLUMN, parent.stager.rows + 1);
    return kind;
  };
  await streamXml(input, input.label, {
    open(tag) {
      const parent = open.at(-1);
      if (geometry.isOpen || (parent && GML_GEOMETRY.test(tag.name))) return geometry.open(tag);
      const path = `${parent?.path ?? ""}/${tag.local}`;
      const isField = parent && !recordPaths.has(path);
      const kind = isField ? parent.kind : kindAt(path, tag.local, parent?.kind);
      const key = isField ? dotted(parent.key, tag.local) : "";
      for (const [name, value] of dataAttributes(tag)) kind.stager.text(dotted(key, name.replace(/.*:/, "")), value);
      open.push({ path, kind, key, text: "" });
    },
    text(text) {
      const element = open[open.length - 1];
      if (geometry.isOpen) geometry.text(text);
      else if (element.text !== "" || text.trim() !== "") element.text += text.trim() === "" ? " " : text;
    },
    close() {
      const { kind, key, text } = open[open.length - 1];
      if (geometry.isOpen) {
        const node = geometry.close();
        return node && kind.stager.geometry(key || "geometry", () => markupOf(node));
      }
      open.pop();
      kind.stager.text(key || "value", text);
      if (key === "") kind.stager.endRow();
    },
  });
  const all = [...kinds.values()];
  const names = distinctNames(all.map(({ local }) => local));
  return all
    .map(({ stager, parent }, at) => ({
      ...stager.finish(names[at]),
      parent: parent?.parent && names[all.indexOf(parent)],
    }))
    .filter(({ keys }, at) => at > 0 || keys.length > 0 || all.length === 1);
});

function dotted(outer: string, name: string): string {
  return outer ? `${outer}.${name}` : name;
}

export async function openXml(file: DataFile, opening: Opening): Promise<Table[]> {
  const input = {
    ...file,
    ...(await inUtf8(file, opening)),
    stem: opening.scratchPath(),
    sliceBytes: opening.sliceBytes,
  };
  const tables = await opening.run(stageXml, input);
  return tables
    .filter(({ name }) => opening.wants(name))
    .map((staged) => tableOfStaged(staged, `${file.label} (${staged.name})`, opening));
}
