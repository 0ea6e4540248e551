import { maskedText } from "./masking.ts";

export type Prefixes = Record<string, string>;

const LOCAL_NAME = /^(\w([\w.-]*[\w-])?)?$/;
const TELLS_NOTHING = /^(ontology|ontologies|vocab|vocabulary|ns|def|schema|terms|www|org|com|net|https?|urn|v?\d.*)$/;

export function namespaceOf(iri: string): string {
  return iri.slice(0, Math.max(iri.lastIndexOf("#"), iri.lastIndexOf("/"), iri.lastIndexOf(":")) + 1);
}

export function localNameOf(iri: string): string {
  return iri.slice(namespaceOf(iri).length) || iri;
}

export function prefixedName(iri: string, prefixes: Prefixes): string | undefined {
  for (const [prefix, namespace] of Object.entries(prefixes)) {
    const local = iri.slice(namespace.length);
    if (iri.startsWith(namespace) && LOCAL_NAME.test(local)) return `${prefix}:${local}`;
  }
  return undefined;
}

/** Whether the IRI can stand between angle brackets, where SPARQL has no way to escape a character. */
export function isWritable(iri: string): boolean {
  return /^[!-\u{10ffff}]+$/u.test(iri) && !/[<>"{}|^`\\]/.test(iri);
}

export function iriInQuery(iri: string, prefixes: Prefixes): string {
  return prefixedName(iri, prefixes) ?? `<${iri}>`;
}

export function declaredIn(query: string): Prefixes {
  const declarations = maskedText(query, { keepIris: true }).matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^>]*)>/gi);
  return Object.fromEntries(Array.from(declarations, ([, prefix, namespace]) => [prefix, namespace]));
}

/** Adds a prefix for each namespace that has none, named after the last telling word in it. */
export function withPrefixesFor(iris: string[], known: Prefixes): Prefixes {
  const prefixes = { ...known };
  const covered = new Set(Object.values(known));
  for (const namespace of iris.filter(isWritable).map(namespaceOf)) {
    if (covered.has(namespace)) continue;
    covered.add(namespace);
    const words = namespace.toLowerCase().match(/[a-z0-9]+/g) ?? [];
    const word = words.findLast((candidate) => !TELLS_NOTHING.test(candidate)) ?? "ns";
    let prefix = word;
    for (let count = 2; prefix in prefixes; count++) prefix = word + count;
    prefixes[prefix] = namespace;
  }
  return prefixes;
}

/** Puts a declaration before the query for each prefix that it uses and the server does not know. */
export function withDeclarations(query: string, prefixes: Prefixes, predeclared: Prefixes): string {
  const used = new Set(Array.from(maskedText(query).matchAll(/([A-Za-z][\w-]*):/g), ([, prefix]) => prefix));
  const missing = Object.entries(prefixes).filter(([prefix, iri]) => used.has(prefix) && predeclared[prefix] !== iri);
  return missing.map(([prefix, namespace]) => `PREFIX ${prefix}: <${namespace}>\n`).join("") + query;
}
