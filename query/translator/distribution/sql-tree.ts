// Reading and rewriting SQL trees. A shape that is not recognised costs speed, never an answer.
import type { Sql } from "../../../storage/index.ts";

function childrenOf(node: Sql): readonly Sql[] {
  return node.kind === "subquery" ? [node.query] : "children" in node ? node.children : [];
}

/** The nodes of a tree, with those at which `stopsAt` holds but nothing below them. */
export function nodesOf(root: Sql, stopsAt: (node: Sql) => boolean = () => false): Set<Sql> {
  const nodes = new Set([root]);
  for (const node of nodes) if (node === root || !stopsAt(node)) for (const child of childrenOf(node)) nodes.add(child);
  return nodes;
}

export function replaced(node: Sql, replacementOf: (node: Sql) => Sql | undefined): Sql {
  const replacement = replacementOf(node);
  if (replacement) return replacement;
  if (node.kind === "subquery") return { ...node, query: replaced(node.query, replacementOf) };
  if (!("children" in node)) return node;
  return { ...node, children: node.children.map((child) => replaced(child, replacementOf)) };
}

export function namesAmong(nodes: Iterable<Sql | undefined>): string[] {
  return [...nodes].flatMap((node) => (node?.kind === "name" ? [node.name] : []));
}

/** Constants are nodes of their own, so this text can only be the translator's. */
export function isWindow(node: Sql): boolean {
  return node.kind === "fragment" && node.parts.some((part) => /\bOVER\b/.test(part));
}

/** The children of a node that was written as this template, with `_` for each of them. */
function matching(node: Sql, template: string): readonly Sql[] | undefined {
  return node.kind === "fragment" && node.parts.join("_") === template ? node.children : undefined;
}

/** An expression without the cast that gives its column a type. */
export function uncast(expression: Sql): Sql {
  return matching(expression, "(_)::_")?.[0] ?? expression;
}

/** The pairs of columns that a condition requires to be the same. */
export function equalitiesIn(condition: Sql): [string, string][] {
  const [inner] = matching(condition, "(_)") ?? [];
  if (inner?.kind === "list" && inner.separator === " AND ") return inner.children.flatMap(equalitiesIn);
  const [a, b] = namesAmong(matching(condition, "_ = _") ?? matching(condition, "_ IS NOT DISTINCT FROM _") ?? []);
  return b === undefined ? [] : [[a, b]];
}
