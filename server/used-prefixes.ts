/** Those of the predeclared prefixes that a query mentions. A graph result declares every prefix that its query knows. */
export function prefixesUsedIn(sparql: string, prefixes: Record<string, string> = {}): Record<string, string> {
  // A code point escape could spell any of them.
  if (/\\u/i.test(sparql)) return prefixes;
  return Object.fromEntries(Object.entries(prefixes).filter(([prefix]) => sparql.includes(`${prefix}:`)));
}
