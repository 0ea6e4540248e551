import type { Scope } from "../scope.ts";
import type { Term } from "../term.ts";

/** Translates a call. No function may raise an SQL error: a SPARQL error is an unbound term. */
export type SqlFunction = (scope: Scope, ...args: Term[]) => Term;

/** By the name that a call has in the algebra. */
export type FunctionTable = Record<string, SqlFunction>;
