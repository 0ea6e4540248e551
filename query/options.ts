import type { Thresholds } from "./thresholds.ts";

/** Each can be turned off to measure what it gains. None changes an answer. */
export interface Optimisations {
  /** Algebra rewrites, join ordering, and reading a star from its property tables. */
  planner: boolean;
  /** Linking tables replace the join of a feature with its geometry. */
  linkingTables: boolean;
  /** Thematic patterns cut each side down before a spatial join. */
  thematicFirst: boolean;
  /** Spatial selections and joins use the persistent index. */
  spatialIndex: boolean;
  /** Filters on place, time and numbers, and the solutions so far, become ranges of ids that prune every table. */
  idRanges: boolean;
}

export const DISTRIBUTIONS = ["auto", "always", "never"] as const;
export type Distribution = (typeof DISTRIBUTIONS)[number];

export interface QueryOptions {
  /** Resolves relative IRIs. */
  base?: string;
  /** Prefixes that the text need not declare. */
  prefixes?: Record<string, string>;
  /** Together these replace the text's own FROM or USING clauses, as in the SPARQL Protocol. */
  defaultGraphs?: readonly string[];
  namedGraphs?: readonly string[];
  /** Without FROM, the default graph is the union of all graphs. */
  unionDefaultGraph?: boolean;
  /** RDFS entailment, with the GeoSPARQL ontologies built in. Off by default. */
  rdfs?: boolean;
  /** GeoSPARQL query rewriting: `?a geo:sfWithin ?b` is also answered from geometries. On by default. */
  rewrite?: boolean;
  /** What SERVICE and LOAD may fetch: each entry allows that URL and those below its path. None by default. */
  allowedUrls?: readonly string[];
  /** Milliseconds after which the work stops. */
  timeout?: number;
  signal?: AbortSignal;
  /** Hears of constants that no geometry function can use, and of inserted geometries that cannot be read. */
  onWarning?(message: string): void;
  /** Whether workers run the SQL too. "auto", the default, has a cluster's workers run what is large enough to gain. */
  distribute?: Distribution;
  optimisations?: Partial<Optimisations>;
  thresholds?: Partial<Thresholds>;
}
