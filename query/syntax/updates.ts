import type * as Ast from "@traqula/rules-sparql-1-1";
import { type Dataset, iri, join, type Operation, type Slot, type Triple } from "../algebra.ts";
import type { QueryOptions } from "../options.ts";
import type { Names } from "./names.ts";
import { parseSparql } from "./parser.ts";
import { convertGroup } from "./patterns.ts";
import { convertDataset, namesFor, withNewBlankNodes } from "./queries.ts";
import { MisplacedText } from "./syntax-error.ts";
import { convertTriples } from "./triples.ts";

/** A named graph's IRI, or null for the default graph. */
export type GraphName = string | null;

export interface Modify {
  kind: "modify";
  pattern: Operation;
  dataset?: Dataset;
  deletions: Triple[];
  insertions: Triple[];
}

export type Update =
  /** Any variable in `quads` is a blank node. */
  | { kind: "insert"; quads: Triple[] }
  | { kind: "delete"; quads: Triple[] }
  | Modify
  | { kind: "load"; silent: boolean; url: string; graph: GraphName }
  | { kind: "create"; silent: boolean; graph: string }
  | { kind: "clear"; target: { graph: GraphName } | "named" | "all" }
  | { kind: "add" | "copy" | "move"; silent: boolean; source: GraphName; destination: GraphName };

export function parseUpdate(text: string, options: QueryOptions): Promise<Update[]> {
  return parseSparql(text, (tree, source) => {
    if (tree.type !== "update") throw new MisplacedText(0, "this is a query, not an update");
    const names = namesFor(source, options);
    return tree.updates.flatMap(({ context, operation }) => {
      names.declare(context);
      if (!operation) return [];
      return [convertUpdate(operation, operation.subType === "insertdata" ? names.forNextBlock() : names.afresh())];
    });
  });
}

function convertQuads(blocks: readonly Ast.Quads[], names: Names, defaultGraph?: Slot): Triple[] {
  return blocks.flatMap((block) => {
    const [graph, { triples }] =
      block.type === "graph" ? [names.slot(block.graph), block.triples] : [defaultGraph, block];
    return (convertTriples(triples, names) as Triple[]).map((one) => ({ ...one, graph }));
  });
}

function checkSubjects(blocks: readonly Ast.Quads[]): void {
  for (const item of blocks.flatMap((block) => (block.type === "graph" ? block.triples : block).triples)) {
    if (item.type === "triple" && item.subject.subType === "literal") {
      throw new MisplacedText(item.subject, "a literal cannot be a subject");
    }
  }
}

function convertUpdate(operation: Ast.UpdateOperation, names: Names): Update {
  const graphOf = (reference?: Ast.GraphRef) => (reference?.subType === "specific" ? names.iri(reference.graph) : null);
  switch (operation.subType) {
    case "insertdata":
      checkSubjects(operation.data);
      return { kind: "insert", quads: convertQuads(operation.data, names) };
    case "deletedata":
      return { kind: "delete", quads: convertQuads(operation.data, names) };
    case "deletewhere": {
      const deletions = convertQuads(operation.data, names);
      return { kind: "modify", pattern: join(deletions), deletions, insertions: [] };
    }
    case "modify":
      return convertModify(operation, names);
    case "load":
      return {
        kind: "load",
        silent: operation.silent,
        url: names.iri(operation.source),
        graph: graphOf(operation.destination),
      };
    case "create":
      return { kind: "create", silent: operation.silent, graph: names.iri(operation.destination.graph) };
    case "clear":
    case "drop": {
      const { subType } = operation.destination;
      return {
        kind: "clear",
        target: subType === "named" || subType === "all" ? subType : { graph: graphOf(operation.destination) },
      };
    }
    default: {
      const { subType: kind, silent } = operation;
      return { kind, silent, source: graphOf(operation.source), destination: graphOf(operation.destination) };
    }
  }
}

function convertModify(operation: Ast.UpdateOperationModify, names: Names): Modify {
  const graph = operation.graph && names.iri(operation.graph);
  const templateNames = names.afresh();
  const [deletions, insertions] = [operation.delete, operation.insert].map((blocks) =>
    convertQuads(blocks, templateNames, graph === undefined ? undefined : iri(graph)),
  );
  const pattern = withNewBlankNodes(convertGroup(operation.where.patterns, names), templateNames);
  const dataset =
    convertDataset(operation.from, names) ?? (graph === undefined ? undefined : { defaultGraphs: [graph] });
  return { kind: "modify", pattern, dataset, deletions, insertions };
}
