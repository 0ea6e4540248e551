import type { IdColumn, IdRange, Zone } from "../../storage/index.ts";
import type { Size } from "./joins.ts";
import { sizeOf } from "./joins.ts";
import type { Relation } from "./relation.ts";
import type { PairColumn, ReadablePairs, Search } from "./stages.ts";
import { isOnly, TIMES } from "./term.ts";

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
  geometry?: {
    variable: string;
    key: string;
    predicates: readonly number[];
    indexed: number;
    ranges?: readonly IdRange[];
  };
  /** It looks up a value for `variable`, and is likely to find one for every solution. */
  looksUp?: string;
  /** The variables that it binds to nothing but dateTimes and dates. */
  times?: readonly string[];
  /** The variables of its patterns that hold nodes, each as often as it stands there. */
  mentions?: readonly string[];
  zoned?: readonly ZonedPattern[];
  /** The plain scans that it is the join of, if it is no more than that. */
  patterns?: readonly PatternTable[];
  /** Its solutions, if they do not depend on those before it. */
  relation?: Relation;
  /** It holds the matches of a spatial condition. */
  isFromIndex?: boolean;
  /** It is no more than the pairs that one search found. */
  found?: Found;
}

export interface Found {
  search: Search;
  pairs: ReadablePairs;
  /** By variable. */
  columns: ReadonlyMap<string, PairColumn>;
}

/** A scan whose rows can be found by the id of any of its `keys`. */
export interface PatternTable {
  variables: readonly string[];
  keys: readonly string[];
  /** In its files. */
  bytesARow: number;
  open(known?: Relation): Relation;
}

/** Which variables of a pattern the zones of its tables tell about. */
export interface ZonedPattern {
  zones(): Zone[];
  ids: readonly (readonly [variable: string, column: IdColumn])[];
  /** The variable that holds its literal. */
  value?: string;
}

export function operandOf(relation: Relation): Operand {
  const terms = [...relation.terms].filter(([, term]) => term.kinds !== 0);
  return {
    ...sizeOf(relation),
    variables: terms.map(([variable]) => variable),
    certain: terms.flatMap(([variable, term]) => (term.certain ? [variable] : [])),
    times: terms.flatMap(([variable, term]) => (term.certain && isOnly(term, TIMES) ? [variable] : [])),
    relation,
    open: () => relation,
  };
}

export function sharedBy(a: { variables: readonly string[] }, b: { variables: readonly string[] }): string[] {
  return a.variables.filter((variable) => b.variables.includes(variable));
}
