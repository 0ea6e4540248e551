import type { Quad } from "@rdfjs/types";
import type { RdfFormat } from "../../rdf/index.ts";
import type { Value } from "./solutions.ts";

export type SolutionFormat = "table" | "json" | "xml" | "csv" | "tsv" | "geojson" | "kml" | "arrow" | "geoparquet";
export type ResultFormat = SolutionFormat | RdfFormat;

/** A solution by variable name. Unbound variables are absent. */
export type Bindings = Record<string, Value>;

export interface SerializeOptions {
  /** The width that a table should fit. */
  columns?: number;
}

interface Serializable {
  /**
   * The result as bytes. A format that does not suit the query's form throws at once. Nothing is yielded before the
   * first solution is known, so a failure to start surfaces before any output.
   */
  serialize(format: ResultFormat, options?: SerializeOptions): AsyncIterable<Uint8Array>;
}

export interface SelectResult extends Serializable, AsyncIterable<Bindings> {
  readonly form: "select";
  readonly variables: readonly string[];
  toArray(): Promise<Bindings[]>;
}

export interface AskResult extends Serializable {
  readonly form: "ask";
  readonly value: boolean;
}

/** Of CONSTRUCT, DESCRIBE or an export. */
export interface GraphResult extends Serializable, AsyncIterable<Quad> {
  readonly form: "graph";
  toArray(): Promise<Quad[]>;
}

/** Solutions and graphs stream: the query runs when they are iterated, on the store as it is then. */
export type QueryResult = SelectResult | AskResult | GraphResult;
