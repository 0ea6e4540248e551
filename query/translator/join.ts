import type { Join, Triple } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { applyCheapFirst, joinOperands, type PendingJoin } from "./join-order.ts";
import { type Operand, operandOf } from "./operand.ts";
import { pathOperand } from "./paths.ts";
import { patternOperands } from "./pattern-operands.ts";
import { keeping, NO_SOLUTION, type Relation } from "./relation.ts";
import { serviceOperand } from "./services.ts";
import { answerSpatialFilters } from "./spatial-join.ts";

export async function translateJoin(context: Context, group: Join): Promise<Relation> {
  const triples = group.inputs.filter((input): input is Triple => input.kind === "triple");
  const { operands, filters } = patternOperands(context, triples, group.filters);
  for (const input of group.inputs) {
    if (operands.some((operand) => operand.rows === 0)) return NO_SOLUTION;
    let operand: Operand | undefined;
    if (input.kind === "path") operand = pathOperand(context, input, triples);
    else if (input.kind === "service") operand = await serviceOperand(context, input);
    else if (input.kind !== "triple") operand = operandOf(await context.translate(input));
    if (operand) operands.push(operand);
  }
  const join: PendingJoin = { operands, filters: [...filters] };
  await answerSpatialFilters(context, join);
  const joined = await joinOperands(context, join, join.operands);
  return keeping(await applyCheapFirst(context, joined, join.filters), variablesOf(group));
}
