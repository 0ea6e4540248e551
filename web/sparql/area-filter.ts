// Puts an area that was drawn on the map into a query.
import type { Path } from "../api/protocol.ts";
import { maskedText } from "./masking.ts";
import { GEO, GEOF } from "./namespaces.ts";
import { declaredIn, iriInQuery, type Prefixes } from "./prefixes.ts";

const MARK = "# drawn on the map";
const MARKED_LINE = new RegExp(`^[ \\t]*FILTER\\(.*"((?:MULTI)?POLYGON[^"]*)".*\\) ${MARK}\\n`, "m");
const VARIABLE = "[?$]([\\p{L}\\p{N}_]+)";
const SERIALISATION = new RegExp(`:(?:asWKT|asGML|asGeoJSON|asKML|hasSerialization)\\s+${VARIABLE}`, "gu");

/** `columns` are the variables that held geometries in the last result. An earlier area is replaced. */
export function withArea(query: string, ring: Path, columns: string[], predeclared: Prefixes): string {
  const text = withoutArea(query);
  const masked = maskedText(text);
  const [open, close] = whereClauseOf(masked);
  const pattern = masked.slice(open + 1, close);
  const variable = geometryVariable(pattern, columns);
  const prefixes = { ...predeclared, ...declaredIn(text) };
  const literal = `"${wktOf(ring)}"^^${iriInQuery(`${GEO}wktLiteral`, prefixes)}`;
  const filter = `  FILTER(${iriInQuery(`${GEOF}sfIntersects`, prefixes)}(?${variable}, ${literal})) ${MARK}\n`;
  const inside = text.slice(open + 1, close).trimEnd();
  // A subquery must have its braces to itself.
  const body = /^\s*SELECT\b/i.test(pattern) ? ` {${inside}\n  }` : inside;
  return `${text.slice(0, open + 1)}${body}\n${filter}${text.slice(close)}`;
}

export function withoutArea(query: string): string {
  return query.replace(MARKED_LINE, "");
}

/** The ring of the area that `withArea` put into the query. */
export function areaOf(query: string): Path | undefined {
  const positions = /\(([^()]+)\)/.exec(MARKED_LINE.exec(query)?.[1] ?? "")?.[1];
  const ring = positions?.split(",").map((position) => position.trim().split(/\s+/).map(Number));
  return ring?.every(([x, y]) => Number.isFinite(x + y)) ? ring : undefined;
}

/** The offsets of its braces. Others at the top belong to a template, an EXISTS in the projection, or VALUES. */
function whereClauseOf(masked: string): [number, number] {
  let templates = /\bCONSTRUCT\s*\{/i.test(masked) ? 1 : 0;
  let [braces, parentheses, open] = [0, 0, 0];
  for (const { 0: bracket, index } of masked.matchAll(/[{}()]/g)) {
    if (bracket === "(" || bracket === ")") parentheses += bracket === "(" ? 1 : -1;
    else if (parentheses > 0) continue;
    else if (bracket === "{") open = braces++ === 0 ? index : open;
    else if (--braces === 0 && templates-- === 0) return [open, index];
  }
  throw new Error("The query needs a WHERE clause to put the area in.");
}

function geometryVariable(pattern: string, columns: string[]): string {
  const named = (expression: RegExp) => Array.from(pattern.matchAll(expression), ([, name]) => name);
  const mentioned = named(new RegExp(VARIABLE, "gu"));
  const variable = columns.find((name) => mentioned.includes(name)) ?? named(SERIALISATION).at(-1);
  if (variable) return variable;
  throw new Error("The query has no geometry to filter. Add a pattern such as ?s geo:hasGeometry/geo:asWKT ?wkt.");
}

/** The map repeats the world, so a ring may lie on another copy of it, or on two. */
function wktOf(ring: Path): string {
  const longitudes = ring.map(([longitude]) => longitude);
  const [west, east] = [Math.min(...longitudes), Math.max(...longitudes)];
  const decimals = Math.min(8, Math.max(2, 4 - Math.floor(Math.log10(east - west))));
  const rounded = (degrees: number) => Number(degrees.toFixed(decimals));
  const polygon = (move: (longitude: number) => number) =>
    `((${ring.map(([x, y]) => `${rounded(move(x))} ${rounded(y)}`).join(", ")}))`;
  if (east - west >= 360) return `POLYGON${polygon((x) => ((x - west) / (east - west)) * 360 - 180)}`;
  const shift = -360 * Math.floor((west + 180) / 360);
  if (east + shift <= 180) return `POLYGON${polygon((x) => x + shift)}`;
  return `MULTIPOLYGON(${polygon((x) => x + shift)}, ${polygon((x) => x + shift - 360)})`;
}
