import { PeriplusError } from "../../rdf/index.ts";
import { and } from "../../storage/index.ts";
import type { Call, Expression } from "../algebra.ts";
import { spatialConditionOf } from "../spatial-conditions.ts";
import { computed } from "./computing.ts";
import type { Context } from "./context.ts";
import { translateExists } from "./exists.ts";
import { geometryFunctionOf, resultOf } from "./functions/geometry.ts";
import { FUNCTIONS } from "./functions/index.ts";
import { constantTerm, truthOf } from "./literals.ts";
import { filtered, keeping, type Relation } from "./relation.ts";
import { Scope } from "./scope.ts";
import type { Program } from "./stages.ts";
import type { Term } from "./term.ts";

/** These use each argument once, and DuckDB can push a condition into a scan only while it is written out. */
const CONNECTIVES = ["&&", "||", "!"];

export function translateExpression(scope: Scope, expression: Expression): Term {
  switch (expression.kind) {
    case "variable":
      return scope.term(expression.name);
    case "constant":
      return constantTerm(expression.term, scope.context.ids);
    case "exists":
      return translateExists(scope, expression.pattern);
    case "call":
      return translateCall(scope, expression);
  }
}

function translateCall(scope: Scope, call: Call): Term {
  const geometric = geometryFunctionOf(call.name);
  if (geometric) {
    const inputs: Term[] = [];
    return computed(scope, programOf(scope, call, inputs), inputs, resultOf(geometric.result));
  }
  const args = call.args.map((argument) => translateExpression(scope, argument));
  return FUNCTIONS[call.name](
    scope,
    ...(CONNECTIVES.includes(call.name) ? args : args.map((term) => scope.reusable(term))),
  );
}

/** Nested geometry functions become one program, so that they hand each other geometries rather than text. */
export function programOf(scope: Scope, expression: Expression, inputs: Term[]): Program {
  if (expression.kind === "call" && geometryFunctionOf(expression.name)) {
    return {
      kind: "call",
      name: expression.name,
      args: expression.args.map((argument) => programOf(scope, argument, inputs)),
    };
  }
  const term = translateExpression(scope, expression);
  if (!inputs.includes(term)) inputs.push(term);
  return { kind: "input", index: inputs.indexOf(term) };
}

/** Refuses a call that could never succeed, rather than leaving every row unbound. */
export function checkCall({ name, args }: Call): void {
  const geometric = geometryFunctionOf(name);
  if (!geometric && !Object.hasOwn(FUNCTIONS, name))
    throw new PeriplusError("unsupported", `There is no function <${name}>`);
  if (!name.includes(":")) return;
  const most = geometric?.parameters.length ?? FUNCTIONS[name].length - 1;
  const least = geometric?.required ?? most;
  if (args.length < least || args.length > most) {
    const count = least === most ? `${most}` : `${least} to ${most}`;
    throw new PeriplusError("syntax", `<${name}> takes ${count} argument${most === 1 ? "" : "s"}, not ${args.length}`);
  }
}

/** A guess at the share of solutions that pass. */
export function selectivityOf(filter: Expression): number {
  if (filter.kind !== "call") return 0.5;
  if (["=", "sameterm", "in"].includes(filter.name) || spatialConditionOf(filter)) return 0.05;
  return ["!=", "!", "notin", "bound"].includes(filter.name) ? 0.9 : 0.3;
}

export async function applyFilters(
  context: Context,
  input: Relation,
  filters: readonly Expression[],
  selectivities?: ReadonlyMap<Expression, number>,
): Promise<Relation> {
  if (filters.length === 0 || input.rows === 0) return input;
  const scope = new Scope(context, input);
  const condition = and(...filters.map((filter) => truthOf(translateExpression(scope, filter))));
  const selectivity = filters.reduce(
    (product, filter) => product * (selectivities?.get(filter) ?? selectivityOf(filter)),
    1,
  );
  return keeping(filtered(await scope.finish(), condition, selectivity), input.terms.keys());
}
