import { XSD } from "../../rdf/index.ts";
import type { ReadingOptions } from "../options.ts";
import { inputError } from "../problems.ts";
import { inferColumns } from "../values/inference.ts";
import { type Profile, Reading } from "../values/profile.ts";
import { type Column, distinctNames } from "./table.ts";

/** Pairs of words for x and y, best first. Those that could mean anything need to stand alone or nearly. */
const AXIS_WORDS: [x: string, y: string, mayHaveAffixes: boolean][] = [
  [
    "longitude|longitud|longitudine|lengtegraad|längengrad|laengengrad",
    "latitude|latitud|latitudine|breedtegraad|breitengrad",
    true,
  ],
  ["longitude|long|lng|lon", "latitude|lat", true],
  ["easting|eastings|rechtswert", "northing|northings|hochwert", true],
  ["länge|laenge", "breite", false],
  ["x", "y", false],
];
const FILLER =
  /coord(?:inate|enada)?s?|koord(?:inate)?|point|pos(?:ition)?|geo(?:m|metry)?|location|utm|wgs84|\(.*\)|\[.*\]|[^\p{L}\d]/gu;
const GEOMETRY_NAME = /^(?:wkt|wkb|(?:the_|wkt_|wkb_)?geom(?:etry)?(?:_wkt)?|geo_?shape)$/i;

/** The pairs of columns that name x and y in the same way, such as stop_lon and stop_lat. */
function axisPairs(names: readonly string[]): [number, number][] {
  const lower = names.map((name) => name.trim().toLowerCase());
  const besides = (words: string, affixes: boolean) =>
    lower.map((name) => {
      const bare = name.replace(FILLER, "");
      if (new RegExp(`^(?:${words})$`).test(bare)) return "";
      const word = new RegExp(words);
      return affixes && name.length < 40 && word.test(bare) ? bare.replace(word, "*") : undefined;
    });
  for (const affixed of [false, true]) {
    for (const [xWords, yWords, mayHaveAffixes] of AXIS_WORDS) {
      const [xs, ys] = [xWords, yWords].map((words) => besides(words, affixed && mayHaveAffixes));
      const pairs = xs.flatMap((rest, x): [number, number][] => {
        const y = rest === undefined ? -1 : ys.indexOf(rest);
        return y < 0 || xs.indexOf(rest) !== x ? [] : [[x, y]];
      });
      if (pairs.length > 0) return pairs;
    }
  }
  return [];
}

export function namesGeometry(names: readonly string[]): boolean {
  return names.some((name) => GEOMETRY_NAME.test(name.trim())) || axisPairs(names).length > 0;
}

export function columnNamed(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  const key = wanted.trim().normalize().toLowerCase();
  return exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === key);
}

export interface Surveyed {
  label: string;
  names: string[];
  profiles: Profile[];
  /** The user's options, with the delimiter that was found. */
  options: ReadingOptions;
}

/** Columns of text with their datatypes. */
export function inferredColumns({ names, profiles, options }: Surveyed): Column[] {
  return inferColumns(profiles, options).map((inference, at) => ({ name: names[at], ...inference }));
}

/** Marks the columns that hold geometries, or adds one for points made of two columns. */
export function withGeometry(columns: Column[], { label, names, profiles, options }: Surveyed): Column[] {
  const indexOf = (wanted: string) => {
    const at = columnNamed(names, wanted);
    if (at < 0) throw inputError(`${label} has no column ${wanted}: its columns are ${names.join(", ")}`);
    return at;
  };
  if (options.lon !== undefined && options.lat !== undefined) {
    return withPoints(columns, profiles, [indexOf(options.lon), indexOf(options.lat)]);
  }
  const chosen = options.wkt === undefined ? undefined : indexOf(options.wkt);
  const holdsGeometry = ({ geometries, values }: Profile, at: number) =>
    chosen === undefined ? geometries * 2 > values || (geometries > 0 && GEOMETRY_NAME.test(names[at])) : at === chosen;
  if (profiles.some(holdsGeometry)) {
    return columns.map((column, at) =>
      holdsGeometry(profiles[at], at) ? { name: column.name, geometry: {} } : column,
    );
  }
  // Columns called x and y may hold anything.
  const pairs = axisPairs(names).filter((pair) => pair.some((at) => /\d/.test(profiles[at].first ?? "0")));
  // A trip from pickup_lon and pickup_lat to dropoff_lon and dropoff_lat has both points.
  return pairs.reduce((sofar, pair) => withPoints(sofar, profiles, pair), columns);
}

function withPoints(columns: Column[], profiles: Profile[], axes: [number, number]): Column[] {
  const name = distinctNames([...columns.map((column) => column.name), "geometry"])[columns.length];
  const settled = columns.map((column, at) => (axes.includes(at) ? asCoordinate(column, profiles[at]) : column));
  return [...settled, { name, geometry: { axes } }];
}

/** In a coordinate such as 23,727 the one mark is the decimal one. */
function asCoordinate(column: Column, { readings, marked, first = "" }: Profile): Column {
  const { spelling } = column;
  const isOpen = readings & Reading.realWithPoint && readings & Reading.realWithComma;
  if (!spelling || !/^-?\d+[.,]\d+$/.test(marked ?? first) || (column.datatype && !isOpen)) return column;
  const decimalComma = (marked ?? first).includes(",");
  return {
    ...column,
    datatype: column.datatype && XSD.double,
    spelling: { ...spelling, decimalComma, doubt: undefined },
  };
}
