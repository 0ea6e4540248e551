import { writeFileSync } from "node:fs";
import { draftOf } from "../../storage/index.ts";
import { readRange } from "../file-range.ts";
import { RowError } from "../problems.ts";
import { addText, addTyped, emptyProfile, mergeProfiles, type Profile } from "../values/profile.ts";
import { inferredColumns, type Surveyed, withGeometry } from "./geometry-columns.ts";
import { type Cell, type Column, distinctNames, type Opening, type RowSink, type Slice, type Table } from "./table.ts";

/** Rows that a task copied from a source that can only be read from end to end: a JSON array on each line. */
export interface StagedSlice {
  kind: "staged";
  path: string;
  /** Each of the table's columns by its place in these rows, if that differs. */
  places?: number[];
}

type StagedCell = string | string[] | { error: string } | null;

export function readStaged({ path, places, bytes }: StagedSlice & { bytes: number }, sink: RowSink): void {
  const lines = readRange(path, 0, bytes).toString().split("\n");
  const revive = (cell: StagedCell | undefined): Cell =>
    typeof cell === "string" || Array.isArray(cell) ? cell : cell ? new RowError(cell.error) : undefined;
  for (let index = 0; index < lines.length; index++) {
    const cells: StagedCell[] = JSON.parse(lines[index]);
    sink.row(places ? places.map((place) => revive(cells[place])) : cells.map(revive), index);
  }
}

/** Writes rows to a file for each slice. */
export class RowStager {
  readonly slices: (Slice & StagedSlice)[] = [];
  rows = 0;
  readonly #stem: string;
  readonly #sliceBytes: number;
  #lines: string[] = [];
  #length = 0;

  constructor(stem: string, sliceBytes: number) {
    this.#stem = stem;
    this.#sliceBytes = sliceBytes;
  }

  add(cells: readonly (StagedCell | undefined)[]): void {
    const line = JSON.stringify(cells);
    this.rows++;
    this.#lines.push(line);
    this.#length += line.length;
    if (this.#length >= this.#sliceBytes) this.flush();
  }

  flush(): void {
    if (this.#lines.length === 0) return;
    // A database may give its rows in another order when the task runs again, so each run keeps files of its own.
    const path = draftOf(`${this.#stem}-${this.slices.length}`);
    const bytes = Buffer.from(this.#lines.join("\n"));
    writeFileSync(path, bytes);
    this.slices.push({ kind: "staged", path, rows: this.#lines.length, bytes: bytes.length });
    [this.#lines, this.#length] = [[], 0];
  }
}

export interface Staged {
  name: string;
  keys: string[];
  profiles: Profile[];
  slices: Slice[];
  parent?: string;
}

/** No name in a file can start with this, so it marks the columns of geometries. */
const GEOMETRY_MARK = "\0";

/** Stages records whose fields come and go, and learns their columns on the way. */
export class RecordStager {
  readonly #rows: RowStager;
  readonly #places = new Map<string, number>();
  readonly #profiles: Profile[] = [];
  #cells: (StagedCell | undefined)[] = [];

  constructor(stem: string, sliceBytes: number) {
    this.#rows = new RowStager(stem, sliceBytes);
  }

  get rows(): number {
    return this.#rows.rows;
  }

  /** Text that may spell anything. A second value of a field joins the first. */
  text(key: string, value: string): void {
    const text = value.trim().normalize();
    if (text !== "") addText(this.#put(key, text), text);
  }

  typed(key: string, value: string | number | bigint | boolean): void {
    if (value !== "") addTyped(this.#put(key, String(value).normalize()), value);
  }

  /** A fault is kept for when the row is mapped, where it may be skipped. */
  geometry(key: string, read: () => Buffer | string): void {
    try {
      this.#put(GEOMETRY_MARK + key, read().toString("hex"));
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      this.#cells[this.#placeOf(GEOMETRY_MARK + key)] = { error: error.message };
    }
  }

  endRow(): void {
    this.#rows.add(this.#cells);
    this.#cells = [];
  }

  finish(name: string): Staged {
    this.#rows.flush();
    return { name, keys: [...this.#places.keys()], profiles: this.#profiles, slices: this.#rows.slices };
  }

  #placeOf(key: string): number {
    let place = this.#places.get(key);
    if (place === undefined) {
      place = this.#profiles.push(emptyProfile()) - 1;
      this.#places.set(key, place);
    }
    return place;
  }

  #put(key: string, text: string): Profile {
    const place = this.#placeOf(key);
    const before = this.#cells[place];
    if (Array.isArray(before)) before.push(text);
    else this.#cells[place] = typeof before === "string" ? [before, text] : text;
    return this.#profiles[place];
  }
}

/** The parts of one table that were staged side by side, as if they had been staged in one go. */
export function mergeStaged(parts: readonly Staged[]): Staged {
  const keys = [...new Set(parts.flatMap((part) => part.keys))];
  const profiles = keys.map(emptyProfile);
  const slices = parts.flatMap((part) => {
    const own = new Map(part.keys.map((key, place) => [key, place]));
    const places = keys.map((key) => own.get(key) ?? -1);
    for (const [at, place] of places.entries())
      if (place >= 0) profiles[at] = mergeProfiles(profiles[at], part.profiles[place]);
    return part.slices.map((slice) => ({ ...slice, places }));
  });
  return { name: parts[0].name, keys, profiles, slices };
}

export function tableOfStaged(staged: Staged, label: string, opening: Opening, crs?: string): Table {
  const { name, keys, profiles, slices, parent } = staged;
  const { options } = opening;
  const names = distinctNames(keys.map((key) => key.replace(GEOMETRY_MARK, "") || "value"));
  const surveyed: Surveyed = { label, names, profiles, options };
  const columns = inferredColumns(surveyed).map((column, at): Column => {
    if (keys[at].startsWith(GEOMETRY_MARK)) return { name: column.name, geometry: { crs } };
    const doubt = column.spelling?.doubt;
    if (doubt) opening.warn(`${label}, column ${column.name} was kept as text, since ${doubt}`);
    return column.datatype && !doubt ? column : { name: column.name };
  });
  const isTold = options.wkt !== undefined || options.lon !== undefined;
  const located = isTold || !columns.some(({ geometry }) => geometry) ? withGeometry(columns, surveyed) : columns;
  // In a tree of values, x and y may be any two numbers, and the rest is worth having without them.
  const isOffTheGlobe = ({ geometry }: Column) =>
    !isTold &&
    !options.crs &&
    geometry?.axes?.some((at) => /^[xy]$/i.test(names[at]) && Math.abs(Number(profiles[at].first)) > 360);
  if (located.some(isOffTheGlobe)) {
    opening.warn(`${label}: x and y are not degrees, so they were not made into points: name their CRS with --crs`);
  }
  return { name, label, columns: located.filter((column) => !isOffTheGlobe(column)), typed: false, slices, parent };
}
