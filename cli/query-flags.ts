import { type Command, InvalidArgumentError, Option } from "commander";
import type { Optimisations, QueryOptions } from "../index.ts";
import { parseDuration, setting, withOptions } from "./flags.ts";

export interface QueryFlags extends Optimisations {
  base?: string;
  unionDefaultGraph?: boolean;
  rdfs?: boolean;
  rewrite: boolean;
  allowUrl?: string[];
  timeout?: number;
  distribute?: QueryOptions["distribute"];
}

export function withQueryFlags(command: Command, defaultTimeout = "none"): Command {
  withOptions(command, "Evaluation", [
    new Option("--base <iri>", "resolve relative IRIs against this"),
    setting("--union-default-graph", "without FROM, query the union of all graphs"),
    setting("--rdfs", "apply RDFS entailment, with the GeoSPARQL ontologies built in"),
    setting("--no-rewrite", "answer geo:sfWithin and its kin from stored triples only, not from geometries"),
    setting(
      "--timeout <time>",
      `stop after this long, such as 30s; 0 for never (default: ${defaultTimeout})`,
      parseDuration,
    ),
    setting("--allow-url <url>", "let SERVICE and LOAD fetch this URL and those below it; repeatable", collectUrls),
    setting(
      "--distribute <when>",
      "have the workers run SQL too; auto, the default, means large queries on a cluster",
    ).choices(["auto", "always", "never"]),
  ]);
  return withOptions(command, "Optimisations, to measure what each gains", [
    setting("--no-planner", "neither rewrite the algebra nor order joins"),
    setting("--no-id-ranges", "read whole tables, rather than the ranges of ids that filters leave"),
    setting("--no-linking-tables", "join features with their geometries triple by triple"),
    setting("--no-thematic-first", "run spatial joins before thematic patterns"),
    setting("--no-spatial-index", "do not use the spatial index"),
  ]);
}

/** The environment has one value for all of them, so spaces separate URLs too. */
function collectUrls(text: string, previous: string[] = []): string[] {
  const urls = text.trim().split(/\s+/);
  if (!urls.every((url) => URL.canParse(url))) throw new InvalidArgumentError("Give an absolute URL.");
  return [...previous, ...urls];
}

export async function queryOptionsOf(flags: QueryFlags): Promise<QueryOptions> {
  const { WELL_KNOWN_PREFIXES } = await import("../rdf/index.ts");
  const { base, unionDefaultGraph, rdfs, rewrite, planner, linkingTables, thematicFirst, spatialIndex, idRanges } =
    flags;
  return {
    ...(base !== undefined && { base }),
    ...(flags.timeout && { timeout: flags.timeout }),
    ...(flags.distribute && { distribute: flags.distribute }),
    prefixes: WELL_KNOWN_PREFIXES,
    unionDefaultGraph,
    rdfs,
    rewrite,
    allowedUrls: flags.allowUrl,
    optimisations: { planner, linkingTables, thematicFirst, spatialIndex, idRanges },
  };
}
