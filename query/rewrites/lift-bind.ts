import { type Extend, type Join, join } from "../algebra.ts";
import { variablesOf } from "../algebra-walk.ts";
import { flattenJoins, isSettledBy } from "./flatten-joins.ts";

/** The join's inputs with a chosen BIND done after all of them, if that changes nothing. Its filters are left out. */
export function liftBind({ inputs }: Join, isChosen: (bind: Extend) => boolean): Extend | undefined {
  for (const [at, input] of inputs.entries()) {
    if (input.kind !== "extend" || !isChosen(input)) continue;
    const others = inputs.toSpliced(at, 1);
    if (others.flatMap(variablesOf).includes(input.variable)) continue;
    if (!isSettledBy(input.expression, input.input, others)) continue;
    return { ...input, input: flattenJoins(join([input.input, ...others])) };
  }
  return undefined;
}
