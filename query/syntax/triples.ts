import type { BasicGraphPattern, GraphNode, Path, PathNegated, TermIri } from "@traqula/rules-sparql-1-1";
import { call, freshVariable, iri, join, type Operation, type Slot, triple, union, variable } from "../algebra.ts";
import type { Names } from "./names.ts";

/** The triple patterns and paths of a block, with `[ … ]` and `( … )` spelled out. */
export function convertTriples(block: BasicGraphPattern, names: Names): Operation[] {
  const patterns: Operation[] = [];
  const node = (item: GraphNode): Slot => names.slot(item.type === "tripleCollection" ? item.identifier : item);
  const add = (item: BasicGraphPattern[number] | GraphNode) => {
    if (item.type === "tripleCollection") for (const inner of item.triples) add(inner);
    if (item.type !== "triple") return;
    const { subject, predicate, object } = item;
    if (!expanded.has(subject)) add(subject);
    expanded.add(subject);
    patterns.push(
      predicate.type === "path"
        ? convertPath(node(subject), predicate, node(object), names)
        : triple(node(subject), names.slot(predicate), node(object)),
    );
    add(object);
  };
  // A bracketed subject is repeated in each of its triples.
  const expanded = new Set<GraphNode>();
  for (const item of block) add(item);
  return patterns;
}

// https://www.w3.org/TR/sparql11-query/#sparqlTranslatePathPatterns
function convertPath(subject: Slot, path: Path, object: Slot, names: Names): Operation {
  if (path.type === "term") return triple(subject, names.slot(path), object);
  switch (path.subType) {
    case "^":
      return convertPath(object, path.items[0], subject, names);
    case "|":
      return union(path.items.map((item) => convertPath(subject, item, object, names)));
    case "/": {
      const stops = [subject, ...path.items.slice(1).map(() => variable(freshVariable("step"))), object];
      return join(path.items.map((item, at) => convertPath(stops[at], item, stops[at + 1], names)));
    }
    case "!":
      return convertNegated(subject, path, object, names);
    default: {
      const [from, to] = [freshVariable("from"), freshVariable("to")];
      const repeats = path.subType !== "?";
      const step = convertPath(
        variable(from),
        repeats ? unrepeated(path.items[0]) : path.items[0],
        variable(to),
        names,
      );
      return {
        kind: "path",
        subject,
        object,
        step,
        from,
        to,
        allowsZero: canBeEmpty(path),
        repeats,
      };
    }
  }
}

/** What is repeated anyway need not repeat itself: `(a+|b?)*` is `(a|b)*`. */
function unrepeated(path: Path): Path {
  if (path.type === "term" || path.subType === "!" || path.subType === "/") return path;
  if (path.subType !== "|" && path.subType !== "^") return unrepeated(path.items[0]);
  return { ...path, items: path.items.map(unrepeated) } as Path;
}

function canBeEmpty(path: Path): boolean {
  if (path.type === "term" || path.subType === "!") return false;
  if (path.subType === "*" || path.subType === "?") return true;
  return path.subType === "|" ? path.items.some(canBeEmpty) : path.items.every(canBeEmpty);
}

function convertNegated(subject: Slot, { items: [set] }: PathNegated, object: Slot, names: Names): Operation {
  const members = set?.type === "path" && set.subType === "|" ? set.items : set ? [set] : [];
  const forward = members.flatMap((member) => (member.type === "term" ? [member] : []));
  const backward = members.flatMap((member) => (member.type === "path" ? [member.items[0] as TermIri] : []));
  const allBut = (excluded: TermIri[], from: Slot, to: Slot) => {
    const predicate = variable(freshVariable("predicate"));
    return join(
      [triple(from, predicate, to)],
      [call("notin", predicate, ...excluded.map((term) => iri(names.iri(term))))],
    );
  };
  return union([
    ...(forward.length > 0 || backward.length === 0 ? [allBut(forward, subject, object)] : []),
    ...(backward.length > 0 ? [allBut(backward, object, subject)] : []),
  ]);
}
