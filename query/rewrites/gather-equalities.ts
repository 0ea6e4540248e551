import { call, type Expression, type Operation, variable } from "../algebra.ts";
import { namesIn, rewriteUp } from "../algebra-walk.ts";

/** Fewer comparisons are as quick one by one. */
const FEWEST_GATHERED = 3;

const MEMBERSHIPS: Record<string, { comparison: string; test: string }> = {
  "||": { comparison: "=", test: "in" },
  "&&": { comparison: "!=", test: "notin" },
};

/** Makes `?x = 1 || ?x = 2 || …` one IN, and `?x != 1 && ?x != 2 && …` one NOT IN. */
export function gatherEqualities(root: Operation): Operation {
  return rewriteUp(root, (operation) =>
    "filters" in operation ? { ...operation, filters: operation.filters.map(gathered) } : operation,
  );
}

function gathered(expression: Expression): Expression {
  if (expression.kind !== "call") return expression;
  const args = expression.args.map(gathered);
  if (!Object.hasOwn(MEMBERSHIPS, expression.name)) return { ...expression, args };
  const { comparison, test } = MEMBERSHIPS[expression.name];
  const comparisons = new Map<string, { part: Expression; constant: Expression }[]>();
  for (const part of args) {
    const sides = part.kind === "call" && part.name === comparison ? part.args : [];
    const [[name], constant] = [namesIn(sides), sides.find((side) => side.kind === "constant")];
    if (name === undefined || !constant) continue;
    if (!comparisons.has(name)) comparisons.set(name, []);
    comparisons.get(name)?.push({ part, constant });
  }
  const runs = [...comparisons].filter(([, run]) => run.length >= FEWEST_GATHERED);
  const taken = new Set(runs.flatMap(([, run]) => run.map(({ part }) => part)));
  const tests = runs.map(([name, run]) => call(test, variable(name), ...run.map(({ constant }) => constant)));
  const parts = [...tests, ...args.filter((part) => !taken.has(part))];
  return parts.length === 1 ? parts[0] : { ...expression, args: parts };
}
