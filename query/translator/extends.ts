import { and, type Sql } from "../../storage/index.ts";
import type { Extend, Operation } from "../algebra.ts";
import type { Context } from "./context.ts";
import { translateExpression } from "./expressions.ts";
import { compatible } from "./joins.ts";
import { filtered, keeping, type Relation } from "./relation.ts";
import { Scope } from "./scope.ts";
import { firstBound } from "./term-merging.ts";

/** A run of BINDs shares one scope: a node is decoded once for all of them, and BNODE("a") is one node in all. */
export async function translateExtends(context: Context, last: Extend): Promise<Relation> {
  const binds: Extend[] = [];
  let operation: Operation = last;
  for (; operation.kind === "extend"; operation = operation.input) binds.unshift(operation);
  const input = await context.translate(operation);
  const scope = new Scope(context, input);
  const agreements: Sql[] = [];
  for (const { variable, expression } of binds) {
    // The variable is bound already only by the surroundings of GRAPH or EXISTS, and must then agree.
    const before = scope.term(variable);
    const term = scope.inColumns(scope.identified(translateExpression(scope, expression)));
    if (before.kinds !== 0) agreements.push(compatible(scope.inColumns(before), term));
    scope.bind(variable, firstBound([before, term]));
  }
  const relation = filtered(await scope.finish(), and(...agreements));
  return keeping(relation, [...input.terms.keys(), ...binds.map((bind) => bind.variable)]);
}
