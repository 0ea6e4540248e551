import type { Call, Expression } from "../algebra.ts";
import { computed } from "./computing.ts";
import { translateExists } from "./exists.ts";
import { geometryFunctionOf, resultOf } from "./functions/geometry.ts";
import { FUNCTIONS } from "./functions/index.ts";
import { constantTerm } from "./literals.ts";
import type { Scope } from "./scope.ts";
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
