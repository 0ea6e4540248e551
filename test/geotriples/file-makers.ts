import { crc32 } from "node:zlib";

const pack = (Type, values) => Buffer.from(Type.from(values).buffer);
const ints = (...values) => pack(Int32Array, values);
const doubles = (...values) => pack(Float64Array, values);

/** A record of a .shp. Positions hold x, y, and then z and m as the type has them. */
export function shape(type, ...parts) {
  const positions = parts.flat();
  if (type % 10 === 1) return Buffer.concat([ints(type), doubles(...positions[0])]);
  const starts = parts.map((_, at) => parts.slice(0, at).flat().length);
  const counts = type % 10 === 8 ? [positions.length] : [parts.length, positions.length, ...starts];
  const extras = positions[0]
    .slice(2)
    .map((_, axis) => doubles(0, 0, ...positions.map((position) => position[axis + 2])));
  return Buffer.concat([
    ints(type),
    doubles(0, 0, 0, 0),
    ints(...counts),
    doubles(...positions.flatMap((position) => position.slice(0, 2))),
    ...extras,
  ]);
}

export const NO_SHAPE = ints(0);

/** The files of a shapefile. `fields` are [name, type, length, decimals]; a row is [shape, ...values]. */
export function shapefile(name, fields, rows, { language = 0, encoding = "utf8", deleted = [] } = {}) {
  const header = Buffer.concat([ints(9994, 0, 0, 0, 0, 0, 0).swap32(), ints(1000, 0), Buffer.alloc(64)]);
  const [shp, shx] = [[header], [header]];
  let offset = header.length;
  for (const [at, [record]] of rows.entries()) {
    shp.push(ints(at + 1, record.length / 2).swap32(), record);
    shx.push(ints(offset / 2, record.length / 2).swap32());
    offset += 8 + record.length;
  }
  const head = Buffer.alloc(33 + 32 * fields.length);
  head.writeUInt32LE(rows.length, 4);
  head.writeUInt16LE(head.length, 8);
  head.writeUInt16LE(
    fields.reduce((sum, field) => sum + field[2], 1),
    10,
  );
  [head[0], head[29], head[head.length - 1]] = [3, language, 13];
  for (const [at, [field, type, length, decimals = 0]] of fields.entries()) {
    head.write(field, 32 + 32 * at);
    head.set([type.charCodeAt(0), 0, 0, 0, 0, length, decimals], 43 + 32 * at);
  }
  const cell = (value, length) =>
    Buffer.concat([Buffer.from(value, encoding), Buffer.alloc(length, " ")]).subarray(0, length);
  const records = rows.flatMap(([, ...values], row) => [
    Buffer.from(deleted.includes(row) ? "*" : " "),
    ...values.map((value, at) => cell(value, fields[at][2])),
  ]);
  return {
    [`${name}.shp`]: Buffer.concat(shp),
    [`${name}.shx`]: Buffer.concat(shx),
    [`${name}.dbf`]: Buffer.concat([head, ...records]),
  };
}

/** A zip whose files are stored as they are. */
export function zip(files) {
  const shorts = (...values) => pack(Uint16Array, values);
  const [entries, directory] = [[], []];
  for (const [path, contents] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(contents)];
    const common = [shorts(20, 0x800, 0, 0, 33), ints(crc32(data), data.length, data.length), shorts(name.length, 0)];
    directory.push(
      ints(0x02014b50),
      shorts(20),
      ...common,
      shorts(0, 0, 0),
      ints(0, Buffer.concat(entries).length),
      name,
    );
    entries.push(ints(0x04034b50), ...common, name, data);
  }
  const [body, index, count] = [Buffer.concat(entries), Buffer.concat(directory), Object.keys(files).length];
  return Buffer.concat([
    body,
    index,
    ints(0x06054b50),
    shorts(0, 0, count, count),
    ints(index.length, body.length),
    shorts(0),
  ]);
}

/** An XLSX of one sheet. A number is a number cell, and `{ days }` a date cell. */
export function workbook(rows, settings = "") {
  const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const cell = (value, place) => {
    if (typeof value === "string") return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
    return `<c r="${place}"${value.days ? ' s="1"' : ""}><v>${value.days ?? value}</v></c>`;
  };
  const row = (values, at) =>
    `<row r="${at + 1}">${values.map((value, column) => cell(value, "ABCDEFGH"[column] + (at + 1))).join("")}</row>`;
  return zip({
    "[Content_Types].xml":
      '<Types><Override PartName="/xl/worksheets/sheet1.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"/></Types>',
    "xl/workbook.xml": `<workbook ${main} xmlns:r="${relationships}">${settings}<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="rId1" Type="${relationships}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet ${main}><cellXfs count="2"><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    "xl/worksheets/sheet1.xml": `<worksheet ${main}><sheetData>${rows.map(row).join("")}</sheetData></worksheet>`,
  });
}
