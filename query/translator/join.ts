import type { Call, Expression, Join, Triple } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import { isNearestFilter } from "../distance-measures.ts";
import type { Context } from "./context.ts";
import { finishJoin, type PendingJoin } from "./join-order.ts";
import { type Operand, operandOf } from "./operand.ts";
import { pathOperand } from "./paths.ts";
import { patternOperands } from "./pattern-operands.ts";
import { keeping, type Relation } from "./relation.ts";
import { hasOpenPath, seededOperand } from "./seeding.ts";
import { serviceOperand } from "./services.ts";
import { answerSpatialPatterns } from "./spatial-properties.ts";
import { joinNearest } from "./spatial-ranking.ts";
import { pruneByZones } from "./zone-pruning.ts";

export async function translateJoin(context: Context, group: Join): Promise<Relation> {
  const filters = group.filters.filter((filter) => !isNearestFilter(filter));
  const { join, held } = await startJoin(context, { ...group, filters }, group.filters.filter(isNearestFilter));
  const joined = await (held.length > 0 ? joinNearest(context, join, held[0] as Call) : finishJoin(context, join));
  return keeping(joined, variablesOf(group));
}

/** The join's operands, with the index's answers among them. `later` comes back reading geometries as its filters do. */
export async function startJoin(context: Context, group: Join, later: readonly Expression[]) {
  const triples = group.inputs.filter((input): input is Triple => input.kind === "triple");
  const { operands, filters } = patternOperands(context, triples, [...later, ...group.filters]);
  for (const input of group.inputs) {
    if (operands.some((operand) => operand.rows === 0)) break;
    if (input.kind === "related") continue;
    let operand: Operand | undefined;
    if (input.kind === "path") operand = pathOperand(context, input, triples);
    else if (input.kind === "service") operand = await serviceOperand(context, input);
    else if (input.kind === "union" && hasOpenPath(input)) operand = seededOperand(context, input);
    else if (input.kind !== "triple") operand = operandOf(await context.translate(input));
    if (operand) operands.push(operand);
  }
  const join: PendingJoin = { operands, filters: filters.slice(later.length) };
  pruneByZones(context, join);
  const properties = group.inputs.filter((input) => input.kind === "related");
  await answerSpatialPatterns(context, join, properties);
  return { join, held: filters.slice(0, later.length) };
}
