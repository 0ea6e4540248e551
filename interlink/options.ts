import type { FeatureCounts } from "../query/index.ts";
import type { LinkRelation } from "./relations.ts";

export const METHODS = ["giant", "progressive", "dynamic", "top-k", "reciprocal-top-k", "random"] as const;
export const WEIGHTS = ["cf", "js", "chi2", "mbro", "isp"] as const;
export const SCHEMES = ["simple", "composite", "hybrid"] as const;
export const TILE_SIZES = ["avg", "min", "max", "avg2", "none"] as const;

export type LinkMethod = (typeof METHODS)[number];
export type Weight = (typeof WEIGHTS)[number];
export type Scheme = (typeof SCHEMES)[number];
export type TileSize = (typeof TILE_SIZES)[number];

export interface FileSide {
  /** In any format that a store loads. */
  file: string;
  /** What the IRIs of its features start with. */
  base?: string;
  /** An R2RML or RML file. */
  mapping?: string;
  /** Read it as a DS-JedAI configuration describes it. */
  fields?: { geometry?: string; id?: string; date?: string; datePattern?: string };
}

/** The features of one dataset. */
export type Side = ({ class: string } | { graph: string } | { pattern: string } | FileSide) & {
  /** Where it differs from the other side's. */
  timeProperty?: string;
};

export interface LinkOptions {
  /** A string is a file if there is one of that name, a pattern if it has a variable, and otherwise a class. */
  source: string | Side;
  /** Without one the source is linked to itself, though no feature is. */
  target?: string | Side;
  /** By default all nine that follow from a DE-9IM matrix. */
  relations?: readonly string[];
  /** Adds `near` links up to this distance: metres, or text such as "500m" or "2km". */
  within?: number | string;
  /** Keeps only pairs whose values of this property are close. */
  timeProperty?: string;
  /** How close: milliseconds, or text such as "24h" or "PT90M". One day by default. */
  timeMargin?: number | string;
  /** By default "giant", or "progressive" if any option below asks for that. */
  method?: LinkMethod;
  /** A number of verifications, or a share of the candidates such as "20%". */
  budget?: number | string;
  /** Milliseconds, or text such as "30s", after which no more pairs are verified. */
  timeLimit?: number | string;
  weight?: Weight;
  secondaryWeight?: Weight;
  scheme?: Scheme;
  /** How the source's boxes size the tiles that weights count. */
  tileSize?: TileSize;
  /** Of the random order. */
  seed?: number;
  /** Also verifies every candidate, to tell how good the progressive order was. */
  evaluate?: boolean;
  /** The named graph for the links. By default urn:periplus:links. */
  graph?: string;
  /** Writes N-Triples, to this file or function, and leaves the store as it is. */
  output?: string | ((lines: AsyncIterable<Uint8Array>) => Promise<void>);
  /** The least number of tasks to split the work into. It never changes the links. */
  partitions?: number;
  /** Prefixes for classes, graphs, properties and patterns, besides the well-known ones. */
  prefixes?: Record<string, string>;
  /** Solves the sides with RDFS entailment, so that a class has its subclasses' members. */
  rdfs?: boolean;
  onProgress?(progress: LinkProgress): void;
  /** Hears what had to be assumed about a file, or left out of it. */
  onWarning?(message: string): void;
  signal?: AbortSignal;
}

export interface LinkProgress {
  phase: "reading" | "weighing" | "verifying" | "evaluating" | "writing";
  /** Of this phase, from 0 to 1. */
  fraction: number;
}

export interface Scores {
  recall: number;
  precision: number;
  progressiveRecall: number;
}

export interface Evaluation extends Scores {
  /** Of all candidates. */
  qualifying: number;
  /** The scores of an order that puts every qualifying pair first. */
  optimum: Scores;
  /** Points of the curve: so many verifications found so many pairs. */
  curve: [verifications: number, found: number][];
  svg: string;
}

export interface LinkReport {
  source: FeatureCounts;
  target: FeatureCounts;
  method: LinkMethod;
  /** Pairs of geometries whose boxes meet or are within reach, and whose times are close. */
  candidates: number;
  verifications: number;
  /** The verified pairs that gave a link. */
  qualifying: number;
  /** Links for each relation that was asked for. */
  counts: Partial<Record<LinkRelation, number>>;
  links: number;
  /** Pairs that could not be judged, and the first few of them. */
  failures: { count: number; examples: { source: string; target: string; reason: string }[] };
  /** How many tasks verified pairs. */
  tasks: number;
  evaluation?: Evaluation;
  /** Absent with `output`. */
  written?: WriteReport;
  seconds: number;
}

export interface WriteReport {
  graph: string;
  linkset: string;
  /** Links that the graph did not hold, and links of the run before that hold no longer. */
  added: number;
  removed: number;
  /** There was a run before, but its record is not in this store, so none of its links was removed. */
  lostRecord: boolean;
}
