import type { Size } from "./joins.ts";
import { sizeOf } from "./joins.ts";
import type { Relation } from "./relation.ts";

/** One input of a join, not yet translated, so that it can make use of the solutions joined before it. */
export interface Operand extends Size {
  variables: readonly string[];
  certain: readonly string[];
  open(known?: Relation): Relation | Promise<Relation>;
  /** A scan's tables, and the variables whose ids tell which part of them to read. */
  tables?: { rows: number; files: number; keys: readonly string[] };
  /** It starts from the values that earlier solutions give one of these variables. */
  startsFrom?: readonly string[];
  /** It cannot run at all until those are known. */
  mustWait?: boolean;
  /** It binds `variable` to the stored geometries of these predicates, and `key` to their row ids. */
  geometry?: { variable: string; key: string; predicates: readonly number[]; indexed: number };
  /** It looks up a value for `variable`, and is likely to find one for every solution. */
  looksUp?: string;
}

export function operandOf(relation: Relation): Operand {
  const terms = [...relation.terms].filter(([, term]) => term.kinds !== 0);
  return {
    ...sizeOf(relation),
    variables: terms.map(([variable]) => variable),
    certain: terms.flatMap(([variable, term]) => (term.certain ? [variable] : [])),
    open: () => relation,
  };
}

export function sharedBy(a: { variables: readonly string[] }, b: { variables: readonly string[] }): string[] {
  return a.variables.filter((variable) => b.variables.includes(variable));
}
