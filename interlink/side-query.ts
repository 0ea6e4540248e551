// From what a user says of a side to the query that finds its features.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { FeatureRequest } from "../query/index.ts";
import { isAbsoluteIri, PeriplusError } from "../rdf/index.ts";
import type { Side } from "./options.ts";
import { LINK_PROPERTIES, RELATION_PROPERTIES } from "./relations.ts";

type Prefixes = Record<string, string>;

const PROLOGUE = /^(?:\s|#.*|PREFIX\s+[^\s:]*:\s*<[^>]*>|BASE\s*<[^>]*>)*/i;

/** Takes an IRI, in angle brackets or not, or a name with a known prefix. */
export function expandIri(text: string, prefixes: Prefixes): string {
  const [, prefix = "", local] = /^([\w.-]*):(?!\/\/)(.*)$/.exec(text) ?? [];
  return local !== undefined && Object.hasOwn(prefixes, prefix)
    ? prefixes[prefix] + local
    : text.replace(/^<(.*)>$/, "$1");
}

export function checkedIri(text: string, what: string, prefixes: Prefixes): string {
  const iri = expandIri(text, prefixes);
  if (isAbsoluteIri(iri)) return iri;
  throw new PeriplusError("usage", `The ${what} must be an absolute IRI, not ${JSON.stringify(text)}`);
}

/** The one form of a side, whichever way it was written. */
export function settleSide(given: string | Side, role: string, prefixes: Prefixes): Side {
  const side = typeof given === "string" ? guessSide(given, role, prefixes) : given;
  const kinds = ["class", "graph", "pattern", "file"].filter((kind) => kind in Object(side));
  if (kinds.length !== 1) throw new PeriplusError("usage", `The ${role} must be one class, graph, pattern or file`);
  if ("class" in side) return { ...side, class: checkedIri(side.class, `${role} class`, prefixes) };
  if ("graph" in side) return { ...side, graph: checkedIri(side.graph, `${role} graph`, prefixes) };
  if ("pattern" in side) return { ...side, pattern: side.pattern.trim() };
  return { ...side, file: side.file.includes("://") ? side.file : resolve(side.file) };
}

export function guessSide(text: string, role: string, prefixes: Prefixes = {}): Side {
  if (existsSync(text)) return { file: text };
  if (/[?$]\w/.test(text) && /\s/.test(text)) return { pattern: text };
  if (isAbsoluteIri(expandIri(text, prefixes))) return { class: text };
  if (text.includes("*")) return { file: text };
  const looksLikePath = /[./\\]/.test(text);
  throw new PeriplusError(
    looksLikePath ? "input" : "usage",
    `The ${role} ${JSON.stringify(text)} is no file, no class's IRI and no SPARQL pattern`,
  );
}

/** What tells a side from all others. A database's password is no part of it. */
export function identityOf(side: Side): [kind: "class" | "graph" | "pattern" | "file", value: string] {
  if ("class" in side) return ["class", side.class];
  if ("graph" in side) return ["graph", side.graph];
  if ("pattern" in side) return ["pattern", side.pattern];
  return ["file", side.file.replace(/(?<=:\/\/)[^/]*@|(?<=:\/\/.*)\?.*/g, "")];
}

/** `linkGraph` is where the links go: they do not make their subjects features of that graph. */
export function requestFor(side: Exclude<Side, { file: string }>, linkGraph: string): FeatureRequest {
  const relations = RELATION_PROPERTIES;
  if ("class" in side) return { relations, sparql: `SELECT ?feature { ?feature a <${side.class}> }` };
  if ("pattern" in side) return { relations, sparql: selectOf(side.pattern) };
  const links = LINK_PROPERTIES.map((iri) => `<${iri}>`).join(", ");
  const filter = side.graph === linkGraph ? `FILTER(?p NOT IN (${links}))` : "";
  return {
    relations,
    graph: side.graph,
    sparql: `SELECT ?feature { GRAPH <${side.graph}> { ?feature ?p ?o } ${filter} }`,
  };
}

function selectOf(pattern: string): string {
  const prologue = PROLOGUE.exec(pattern)?.[0] ?? "";
  const body = pattern.slice(prologue.length);
  if (/^(SELECT|ASK|CONSTRUCT|DESCRIBE)\b(?!:)/i.test(body)) return pattern;
  return `${prologue}SELECT * { ${body.replace(/^WHERE\s*(?=\{)/i, "")}\n}`;
}
