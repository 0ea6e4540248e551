import { ARITHMETIC } from "./arithmetic.ts";
import { CASTS } from "./casts.ts";
import { COMPARISONS } from "./comparisons.ts";
import { LOGIC } from "./logic.ts";
import { MEMBERSHIP } from "./membership.ts";
import { REGULAR_EXPRESSIONS } from "./regular-expressions.ts";
import type { FunctionTable } from "./signature.ts";
import { STRING_FUNCTIONS } from "./strings.ts";
import { TERM_FUNCTIONS } from "./terms.ts";
import { TIME_FUNCTIONS } from "./times.ts";

export const FUNCTIONS: FunctionTable = {
  ...LOGIC,
  ...COMPARISONS,
  ...MEMBERSHIP,
  ...ARITHMETIC,
  ...TERM_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...REGULAR_EXPRESSIONS,
  ...TIME_FUNCTIONS,
  ...CASTS,
};
