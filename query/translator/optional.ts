import { freshVariable, join, type Operation, type Optional } from "../algebra.ts";
import { mentionedIn, variablesIn, variablesOf } from "../algebra-walk.ts";
import { flattenJoins } from "../rewrites/index.ts";
import type { Context } from "./context.ts";
import { leftJoin } from "./joins.ts";
import { numbered, paysToFocus } from "./materialising.ts";
import { keeping, type Relation, termIn } from "./relation.ts";
import { hasOpenPath } from "./seeding.ts";
import { tablesOf } from "./triple-scan.ts";

export async function translateOptional(
  context: Context,
  { left: required, right, filters }: Optional,
): Promise<Relation> {
  const left = await context.translate(required);
  if (left.rows === 0) return left;
  if (filters.length === 0 && !narrowsDown(context, left, right)) {
    return leftJoin(context, left, await context.translate(right));
  }
  // The left solutions take part in the optional pattern's own join, where they narrow its scans, meet its filters,
  // and can drive a spatial join. Their numbers then lead back to them.
  const key = freshVariable("required");
  const solutions = await numbered(context, "Solutions to extend with OPTIONAL", left, key);
  if (solutions.rows === 0) return solutions;
  const mentioned = new Set([key, ...mentionedIn(right), ...filters.flatMap(variablesIn)]);
  const seeds: Operation = { kind: "table", relation: keeping(solutions, mentioned) };
  const matches = await context.translate(flattenJoins(join([seeds, right], filters)));
  const added = variablesOf(right).filter((variable) => !termIn(solutions, variable).certain);
  const extended = await leftJoin(context, solutions, keeping(matches, [key, ...added]));
  return keeping(extended, [...left.terms.keys(), ...added]);
}

function narrowsDown(context: Context, left: Relation, right: Operation): boolean {
  const { fewSolutions } = context.thresholds;
  if (!context.optimisations.planner || left.rows > fewSolutions) return false;
  const inputs = right.kind === "join" ? right.inputs : [right];
  return inputs.some((input) => {
    if (input.kind !== "triple") return input.kind === "path" || input.kind === "related" || hasOpenPath(input);
    const tables = tablesOf(context, input);
    // Through a join of several patterns, DuckDB passes on the keys of the left side to one scan at most.
    return paysToFocus(context, inputs.length > 1 ? { ...left, rows: fewSolutions } : left, tables);
  });
}
