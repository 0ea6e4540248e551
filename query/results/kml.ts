// KML in the layout of Strabon and Sextant: one folder, and a placemark for each row.
import { type Geometry, serializeGeometry } from "../../geometry/index.ts";
import { escapeXmlText, GEO, literalValue, XSD, xmlAttribute } from "../../rdf/index.ts";
import { checkedAsXml, framed, type Row, writeRows } from "./document.ts";
import { convertedGeometry, plainText } from "./plain-values.ts";
import type { Solutions, Value } from "./solutions.ts";

const NAMESPACE = ' xmlns="http://www.opengis.net/kml/2.2"';
const HEAD = `<?xml version="1.0" encoding="UTF-8"?>\n<kml${NAMESPACE}>\n<Folder>\n<name>Results</name>\n`;

/** What makes a year or a month into its first day. */
const FIRST_DAY = new Map<string, string>([
  [XSD.gYear, "-01-01"],
  [XSD.gYearMonth, "-01"],
]);

export function writeKml(solutions: Solutions): AsyncIterable<Uint8Array> {
  let count = 0;
  const placemarks = writeRows(solutions, (row) => placemark(solutions.variables, row, count++));
  return framed(checkedAsXml(placemarks), { head: HEAD, tail: "</Folder>\n</kml>\n" });
}

function placemark(variables: readonly string[], row: Row, number: number): string {
  const shapes: string[] = [];
  let cells = "";
  let data = "";
  for (const [at, term] of row.entries()) {
    const shape = convertedGeometry(term, kmlOf);
    if (shape !== undefined) shapes.push(shape);
    else if (term) {
      const text = escapeXmlText(plainText(term));
      cells += `<tr><td>${variables[at]}</td><td>${text}</td></tr>`;
      data += `<Data${xmlAttribute("name", variables[at])}><value>${text}</value></Data>`;
    }
  }
  // A placemark holds only one geometry element.
  const geometry = shapes.length > 1 ? `<MultiGeometry>${shapes.join("")}</MultiGeometry>` : shapes.join("");
  const details =
    data && `<description><![CDATA[<table>${cells}</table>]]></description><ExtendedData>${data}</ExtendedData>`;
  return `<Placemark>${timeOf(row)}<name>Result${number}</name>${geometry}${details}</Placemark>\n`;
}

function kmlOf(geometry: Geometry): string {
  return serializeGeometry({ ...geometry, datatype: GEO.kmlLiteral }).replace(NAMESPACE, "");
}

/** One time is a stamp; several are the span from the earliest to the latest. */
function timeOf(row: Row): string {
  const times = row.flatMap((term) => instantOf(term) ?? []).sort((a, b) => Number(a.micros - b.micros));
  if (times.length === 0) return "";
  if (times.length === 1) return `<TimeStamp><when>${times[0].text}</when></TimeStamp>`;
  return `<TimeSpan><begin>${times[0].text}</begin><end>${times[times.length - 1].text}</end></TimeSpan>`;
}

function instantOf(term: Value | undefined): { text: string; micros: bigint } | undefined {
  if (term?.termType !== "Literal") return undefined;
  const firstDay = FIRST_DAY.get(term.datatype.value);
  const { micros } = firstDay
    ? literalValue(term.value.replace(/(?:Z|[+-]\d\d:\d\d)?$/, `${firstDay}$&`), XSD.date)
    : literalValue(term.value, term.datatype.value);
  return micros === undefined ? undefined : { text: term.value, micros };
}
