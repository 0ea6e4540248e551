import type { Expression, Operation } from "../algebra.ts";
import { forEachOperation, ownExpressions } from "../algebra-walk.ts";
import { geometryFunctionOf } from "./functions/geometry.ts";

/** How a query uses each variable, so that a scan reads only the columns that matter. */
export class VariableUsage {
  readonly #asTerm = new Map<string, number>();
  readonly #asGeometry = new Set<string>();

  /** `outputs` are used by whatever takes the query's solutions. */
  constructor(root: Operation, outputs: readonly string[]) {
    for (const name of outputs) this.#asTerm.set(name, 1);
    forEachOperation(root, (operation) => {
      for (const expression of ownExpressions(operation)) this.#count(expression);
    });
  }

  /** False for a variable that stands in one place, where it only says that something is there. */
  isNeeded(name: string): boolean {
    return this.#asTerm.get(name) !== 1 || this.#asGeometry.has(name);
  }

  /** False for a variable that, once bound, goes only to geometry functions: they can do with a row id. */
  needsLexicalForm(name: string): boolean {
    return this.#asTerm.get(name) !== 1;
  }

  /** Whether the query names it in just so many places, and passes it to no geometry function. */
  isNamedOnly(name: string, times: number): boolean {
    return this.#asTerm.get(name) === times && !this.#asGeometry.has(name);
  }

  #count(expression: Expression): void {
    if (expression.kind === "variable") this.#asTerm.set(expression.name, (this.#asTerm.get(expression.name) ?? 0) + 1);
    if (expression.kind !== "call") return;
    const parameters = geometryFunctionOf(expression.name)?.parameters;
    expression.args.forEach((argument, at) => {
      if (argument.kind === "variable" && parameters?.[at] === "geometry") this.#asGeometry.add(argument.name);
      else this.#count(argument);
    });
  }
}
