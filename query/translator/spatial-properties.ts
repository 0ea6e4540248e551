// GeoSPARQL's query rewriting: `?a geo:sfWithin ?b` as one spatial join between whatever has a geometry.

import { call, freshVariable, iri, join as joinOf, type Related, type Slot, triple, variable } from "../algebra.ts";
import { isVolatile, namesIn, variablesIn, variablesOf } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { distinctOn } from "./grouping-terms.ts";
import { finishJoin, isCostly, joinOperands, type PendingJoin } from "./join-order.ts";
import { antiJoin, compatibility, innerJoin } from "./joins.ts";
import { canLink } from "./link-scan.ts";
import { withRanges } from "./materialising.ts";
import { type Operand, operandOf } from "./operand.ts";
import { geometryOperand } from "./pattern-operands.ts";
import { keeping, NO_SOLUTION, type Relation, termIn } from "./relation.ts";
import { answerSpatialFilters } from "./spatial-join.ts";
import { repeatable } from "./spatial-sides.ts";
import { type Scan, scanTriple, tablesOf } from "./triple-scan.ts";
import { unionOf } from "./unions.ts";
import { VariableUsage } from "./variable-usage.ts";

/** Answers a join's relation properties and its spatial filters, selections first, as they narrow the sides of joins. */
export async function answerSpatialPatterns(context: Context, join: PendingJoin, properties: readonly Related[]) {
  // Until its turn, each stands in the join as a reminder that its variables are still to be bound.
  const waiting = properties.map((related) => {
    const variables = variablesOf(related);
    const standIn: Operand = { ...operandOf(NO_SOLUTION), variables, certain: variables, rows: 1, mustWait: true };
    return { related, standIn, ends: namesIn([related.asserted.subject, related.asserted.object]).length };
  });
  join.operands.push(...waiting.map(({ standIn }) => standIn));
  const answer = async (chosen: typeof waiting) => {
    for (const { related, standIn } of chosen) {
      const isEmpty = join.operands.some((operand) => operand.rows === 0);
      const pairs = operandOf(isEmpty ? NO_SOLUTION : await relatedPairs(context, join, related));
      join.operands = join.operands.map((operand) => (operand === standIn ? pairs : operand));
    }
  };
  await answer(waiting.filter(({ ends }) => ends < 2));
  await answerSpatialFilters(context, join);
  await answer(waiting.filter(({ ends }) => ends === 2));
}

/** Asserted and derived pairs, each once. Some that the rest of the join would reject are left out. */
async function relatedPairs(given: Context, outer: PendingJoin, related: Related): Promise<Relation> {
  // Pairs are told apart by all their variables, even by one that the query has no further use for.
  const context: Context = { ...given, usage: new VariableUsage(joinOf([]), []) };
  const variables = variablesOf(related);
  const branches = [scanTriple(context, related.asserted), await derivedPairs(context, outer, related)];
  const pairs = branches.map((branch) => keeping(branch, variables));
  return distinctOn(context.names, unionOf(context, pairs), variables);
}

async function derivedPairs(context: Context, outer: PendingJoin, related: Related): Promise<Relation> {
  const { subject, object } = related.asserted;
  const ends = [subject, object].map((end) => endOf(context, related, end));
  const test = call(related.function, ...ends.map(({ geometry }) => geometry));
  const owners = ends.flatMap(({ owners }) => owners ?? []);
  const narrowing = await repeatable(context, outer, narrowingOperands(outer, related));
  const certain = [...narrowing, ...owners].flatMap((operand) => operand.certain);
  const filters = outer.filters.filter(
    (filter) => !isVolatile(filter) && !isCostly(filter) && variablesIn(filter).every((name) => certain.includes(name)),
  );
  const join: PendingJoin = { operands: [...narrowing, ...owners], filters: [...filters, test] };
  await answerSpatialFilters(context, join);
  if (join.filters.includes(test)) return finishJoin(context, join);
  // The narrowing patterns have done their work, and the outer join applies them to the pairs anyway.
  const keys = owners.flatMap(({ geometry }) => geometry?.key ?? []);
  const wanted = [...keys, ...variablesOf(related)];
  const operands: Operand[] = [];
  for (const operand of join.operands) {
    if (operand.rows === 0) return NO_SOLUTION;
    const own = operand.variables.filter((name) => wanted.includes(name));
    const isWide = operand.variables.some(
      (name) => narrowing.some((one) => one.variables.includes(name)) && !own.includes(name),
    );
    if (!own.some((name) => keys.includes(name))) continue;
    operands.push(isWide ? operandOf(distinctOn(context.names, await operand.open(), own)) : operand);
  }
  return joinOperands(context, { operands, filters: [] }, operands);
}

/** The operands that lead to either end, other than by lying in the same graph. */
function narrowingOperands({ operands }: PendingJoin, { asserted }: Related): Operand[] {
  const reached = new Set(namesIn([asserted.subject, asserted.object]));
  const [graph] = namesIn(asserted.graph ? [asserted.graph] : []);
  const found = new Set<Operand>();
  for (const name of reached) {
    for (const operand of operands.filter(({ mustWait, variables }) => !mustWait && variables.includes(name))) {
      found.add(operand);
      for (const other of operand.variables) if (other !== graph) reached.add(other);
    }
  }
  return [...found];
}

/** A literal stands for itself. */
function endOf(context: Context, related: Related, end: Slot): { geometry: Slot; owners?: Operand } {
  if (end.kind === "constant" && end.term.termType === "Literal") return { geometry: end };
  const geometry = variable(freshVariable(end.kind === "variable" ? end.name.split(".")[0] : "constant"));
  return { geometry, owners: ownersOperand(context, related, end, geometry) };
}

/** Each stored geometry with its own node, and with the features that it stands for. */
function ownersOperand(context: Context, { asserted: { graph }, ways }: Related, owner: Slot, geometry: Slot): Operand {
  const [rowVariable, node] = [freshVariable("row"), variable(freshVariable("node"))];
  const scan = (subject: Slot, [predicate, ...alternatives]: readonly string[], object: Slot): Scan => ({
    ...triple(subject, iri(predicate), object, graph),
    alternatives,
    mayRepeat: true,
  });
  const literalOf = (subject: Slot) => ({
    ...scan(subject, ways.serialisations, geometry),
    handleOnly: true,
    rowVariable,
  });
  const linkBy = (predicates: readonly string[]): Scan => ({ ...scan(owner, predicates, node), objectIsNode: true });
  const through = (predicates: readonly string[]) => linkedOperand(context, linkBy(predicates), literalOf(node));
  const own = geometryOperand(context, literalOf(owner), undefined);
  const routes = [own];
  if (ways.defaults.length > 0) routes.push(through(ways.defaults));
  if (ways.others.length > 0) {
    const others = through(ways.others);
    const defaults = ways.defaults.length > 0 && {
      ...linkBy(ways.defaults),
      object: variable(freshVariable("default")),
    };
    routes.push(
      defaults
        ? { ...others, patterns: undefined, open: (known) => lacking(context, others, defaults, known) }
        : others,
    );
  }
  const total = (count: (route: Operand) => number | undefined) =>
    routes.reduce((sum, route) => sum + (count(route) ?? 0), 0);
  const rows = total((route) => route.rows);
  return {
    variables: own.variables,
    certain: own.certain,
    geometry: own.geometry,
    rows,
    distinctOf: (name) => (namesIn([owner]).includes(name) ? rows : own.distinctOf(name)),
    tables: {
      rows: total((route) => route.tables?.rows),
      files: total((route) => route.tables?.files),
      keys: own.tables?.keys ?? [],
    },
    async open(known) {
      const branches: Relation[] = [];
      for (const route of routes) branches.push(keeping(await route.open(known), own.variables));
      return unionOf(context, branches);
    },
  };
}

function linkedOperand(context: Context, link: Scan, geometry: Scan & { rowVariable: string }): Operand {
  const linked = geometryOperand(context, geometry, link);
  if (canLink(context, { link, geometry })) return linked;
  const open = (known?: Relation) =>
    innerJoin(context, scanTriple(context, link, known), scanTriple(context, geometry, known));
  return { ...linked, patterns: undefined, open };
}

/** The solutions of `route` whose feature has no default geometry. */
async function lacking(context: Context, route: Operand, defaults: Scan, known?: Relation): Promise<Relation> {
  const isFocused = known && route.tables?.keys.some((name) => termIn(known, name).ranges);
  const all = await route.open(known);
  const paysToLook = isFocused && tablesOf(context, defaults).rows >= context.thresholds.largeTable;
  const found = paysToLook ? await withRanges(context, all, namesIn([defaults.subject])) : all;
  const excluded = scanTriple(context, defaults, found);
  if (found.rows === 0 || excluded.rows === 0) return found;
  return antiJoin(found, excluded, compatibility(found, excluded));
}
