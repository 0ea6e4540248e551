import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { GENERATOR } from "../data/geographica.ts";
import { joinFormulations } from "../engines/postgis.ts";
import type { Question } from "../harness/comparison.ts";

export interface SyntheticQuestion extends Question {
  number: number;
  /** Ranks the work for an engine without a spatial index: the geometries or pairs to test, for N = 512. */
  candidates: number;
}

const LAYERS: Record<string, { label: string; features: number }> = {
  landOwnership: { label: "land", features: 512 ** 2 },
  pointOfInterest: { label: "points", features: 512 ** 2 },
  state: { label: "states", features: 170 ** 2 },
};

/** The published queries in a folder, in order, each with SQL that asks the same. */
export function syntheticQuestions(folder: string): SyntheticQuestion[] {
  return readdirSync(folder)
    .filter((file) => /\.(spl|qry)$/.test(file))
    .map((file) => syntheticQuestion(Number(/\d+/.exec(file)), readFileSync(join(folder, file), "utf8")))
    .sort((a, b) => a.number - b.number);
}

export function syntheticQuestion(number: number, text: string): SyntheticQuestion {
  const [, relation, window] = find(text, /geof:sf(\w+)\(\?geo1, (?:\?geo2|"([^"]+)")/);
  // Geographica's query 32 uses this prefix without declaring it.
  const sparql = `PREFIX pointOfInterest: <${GENERATOR}pointOfInterest/>\n${text}`;
  const a = sideOf(text, 1);
  if (window) {
    const width = Number(find(window, /, (\S+) /)[1]).toFixed(1);
    const name = `Q${number} ${a.label} ${relation.toLowerCase()} window to ${width}°`;
    const sql = [`SELECT iri FROM ${a.rows} a WHERE ST_${relation}(geom, '${window}'::geometry)`];
    return { number, name, kind: "selection", sparql, sql, candidates: a.features };
  }
  const b = sideOf(text, 2);
  const name = `Q${number} ${a.label} ${relation.toLowerCase()} ${b.label}`;
  const condition = `ST_${relation}(a.geom, b.geom)`;
  return {
    number,
    name,
    kind: "join",
    sparql,
    sql: joinFormulations(a.rows, b.rows, condition),
    candidates: a.features * b.features,
  };
}

function sideOf(text: string, side: number) {
  const [, layer, key] = find(text, new RegExp(`\\?tag${side} \\S*?(\\w+)[:/]hasKey>? "(\\d+)"`));
  const { label, features } = LAYERS[layer];
  return {
    label: `${label} (${key})`,
    features: features / Number(key),
    rows: `(SELECT * FROM ${layer} WHERE ${hasKey(key)})`,
  };
}

export function hasKey(key: number | string): string {
  return `keys @> '{${key}}'`;
}

function find(text: string, pattern: RegExp): RegExpExecArray {
  const match = pattern.exec(text);
  if (!match) throw new Error(`This is not one of Geographica's synthetic queries: ${text}`);
  return match;
}
