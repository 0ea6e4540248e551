// Checks a run's options, and fills in what they leave open.
import { PeriplusError, WELL_KNOWN_PREFIXES } from "../rdf/index.ts";
import type { LinkMethod, LinkOptions, Scheme, Side, TileSize, Weight } from "./options.ts";
import { METHODS, SCHEMES, TILE_SIZES, WEIGHTS } from "./options.ts";
import { DAY, type Distance, parseBudget, parseDistance, parseDuration } from "./quantities.ts";
import { bitsOf, LINK_RELATIONS, NEAR, parseRelation } from "./relations.ts";
import { checkedIri, settleSide } from "./side-query.ts";

const DEFAULT_LINK_GRAPH = "urn:periplus:links";

/** What makes a pair a link, as tasks get it. */
export interface Criteria {
  /** A bit for each that is wanted. */
  relations: number;
  distance?: Distance;
  /** Microseconds by which the times of a pair may differ. */
  margin?: number;
  /** One dataset is on both sides, so a pair is verified in one order and linked in both. */
  isSelfLink: boolean;
}

export interface Weighting {
  weight: Weight;
  secondaryWeight?: Weight;
  scheme: Scheme;
}

export interface Progression extends Weighting {
  budgetFor(candidates: number): number;
  timeLimit?: number;
  tileSize: TileSize;
  seed: number;
  evaluate: boolean;
}

export interface LinkPlan extends Pick<LinkOptions, "output" | "onProgress" | "rdfs"> {
  source: Side;
  target?: Side;
  graph: string;
  criteria: Criteria;
  method: LinkMethod;
  /** Absent for the batch method. */
  progression?: Progression;
  partitions: number;
  prefixes: Record<string, string>;
}

/** Other names that DS-JedAI and its papers use, in lower case and without punctuation. */
const SYNONYMS: Record<string, string> = {
  batch: "giant",
  holistic: "giant",
  progressivegiant: "progressive",
  dynamicprogressive: "dynamic",
  dynamicprogressivegiant: "dynamic",
  geometrytopk: "top-k",
  reciprocal: "reciprocal-top-k",
  pearson: "chi2",
  pearsonx2: "chi2",
  x2: "chi2",
  single: "simple",
};

export function chosen<Choice extends string>(text: string, choices: readonly Choice[], what: string): Choice {
  const bare = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, "");
  const choice = choices.find((one) => bare(one) === bare(text) || one === SYNONYMS[bare(text)]);
  if (choice) return choice;
  throw new PeriplusError("usage", `There is no ${what} "${text}": choose from ${choices.join(", ")}`);
}

export function planLinking(options: LinkOptions): LinkPlan {
  const { output, onProgress, rdfs, partitions = 1 } = options;
  const prefixes = { ...WELL_KNOWN_PREFIXES, ...options.prefixes };
  const settle = (given: string | Side, role: string) => {
    const side = settleSide(given, role, prefixes);
    return { ...side, timeProperty: side.timeProperty ?? options.timeProperty };
  };
  const source = settle(options.source, "source");
  const target = options.target === undefined ? undefined : settle(options.target, "target");
  if (!Number.isInteger(partitions) || partitions < 1) throw usage(`There cannot be ${partitions} partitions`);
  if (output !== undefined && options.graph !== undefined) throw usage("Links go to a graph or to a file, not to both");
  const graph = checkedIri(options.graph ?? DEFAULT_LINK_GRAPH, "graph", prefixes);
  const criteria = criteriaOf(options, Boolean(source.timeProperty ?? target?.timeProperty));
  return { source, target, graph, criteria, ...methodOf(options), partitions, prefixes, output, onProgress, rdfs };
}

function criteriaOf({ relations: names, within, timeMargin, target }: LinkOptions, hasTimes: boolean): Criteria {
  const named = names ? bitsOf(...names.map(parseRelation)) : bitsOf(...LINK_RELATIONS) & ~NEAR;
  const distance = within === undefined ? undefined : parseDistance(within);
  if (named & NEAR && !distance) throw usage("Links of the relation near need a distance: give one with --within");
  const relations = distance ? named | NEAR : named;
  if (relations === 0) throw usage("Name at least one relation to link by");
  const margin = hasTimes || timeMargin !== undefined ? Math.round(parseDuration(timeMargin ?? DAY) * 1000) : undefined;
  return { relations, distance, margin, isSelfLink: target === undefined };
}

function methodOf(options: LinkOptions): Pick<LinkPlan, "method" | "progression"> {
  const { budget, timeLimit, weight, secondaryWeight, scheme, evaluate = false, seed = 0 } = options;
  const isProgressive =
    evaluate || [budget, timeLimit, weight, secondaryWeight, scheme].some((one) => one !== undefined);
  const method = chosen(options.method ?? (isProgressive ? "progressive" : "giant"), METHODS, "method");
  if (method === "giant" && isProgressive) {
    throw usage("The method giant verifies every pair: budgets, time limits, weights and evaluation need another");
  }
  if (method === "giant") return { method };
  if (!Number.isSafeInteger(seed)) throw usage(`A seed is a whole number, unlike ${seed}`);
  const progression: Progression = {
    ...weightingOf(options),
    budgetFor: parseBudget(budget ?? "100%"),
    timeLimit: timeLimit === undefined ? undefined : parseDuration(timeLimit),
    tileSize: chosen(options.tileSize ?? "avg", TILE_SIZES, "tile size"),
    seed,
    evaluate,
  };
  return { method, progression };
}

function weightingOf(options: LinkOptions): Weighting {
  if ([options.weight, options.secondaryWeight, options.scheme].every((option) => option === undefined)) {
    // The overlap of the boxes predicts best, but is zero for every point.
    return { weight: "mbro", secondaryWeight: "js", scheme: "composite" };
  }
  const givenScheme = options.scheme === undefined ? undefined : chosen(options.scheme, SCHEMES, "scheme");
  const weight = chosen(options.weight ?? "js", WEIGHTS, "weight");
  const usual = options.weight === undefined && givenScheme !== "simple" ? "mbro" : undefined;
  const second = options.secondaryWeight ?? usual;
  const scheme = givenScheme ?? (second ? "composite" : "simple");
  if (scheme === "simple") return { weight, scheme };
  if (!second) throw usage(`The scheme ${scheme} needs a secondary weight`);
  return { weight, secondaryWeight: chosen(second, WEIGHTS, "weight"), scheme };
}

function usage(message: string): PeriplusError {
  return new PeriplusError("usage", message);
}
