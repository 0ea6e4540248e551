import { readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Term } from "@rdfjs/types";
import { Parser, Store } from "n3";
import { RDF, type RdfFormat } from "../../rdf/index.ts";
import { sharedPath } from "./shared-folder.ts";

const NAMESPACES = {
  rdf: RDF.namespace,
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  mf: "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#",
  qt: "http://www.w3.org/2001/sw/DataAccess/tests/test-query#",
  dawgt: "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#",
  ut: "http://www.w3.org/2009/sparql/tests/test-update#",
  sd: "http://www.w3.org/ns/sparql-service-description#",
  ht: "http://www.w3.org/2011/http#",
  cnt: "http://www.w3.org/2011/content#",
};

/** A term of a manifest, from which properties lead on. A property is a full IRI or a name such as "mf:action". */
export class ManifestNode {
  readonly term: Term;
  private readonly store: Store;

  constructor(store: Store, term: Term) {
    this.store = store;
    this.term = term;
  }

  get value(): string {
    return this.term.value;
  }

  /** What follows the last "#" or "/". */
  get localName(): string {
    return this.value.replace(/^.*[#/]/, "");
  }

  /** The file that a relative IRI in the manifest names. */
  get path(): string {
    return fileURLToPath(this.value);
  }

  all(property: string): ManifestNode[] {
    const iri = property.replace(/^(\w+):/, (prefix, name) => NAMESPACES[name] ?? prefix);
    return this.store.getObjects(this.term, iri, null).map((term) => new ManifestNode(this.store, term));
  }

  get(property: string): ManifestNode | undefined {
    return this.all(property)[0];
  }

  /** The members of the RDF lists under a property. */
  list(property: string): ManifestNode[] {
    const members = [];
    for (const head of this.all(property)) {
      for (let cell = head; cell.value !== RDF.nil; cell = cell.get("rdf:rest")) members.push(cell.get("rdf:first"));
    }
    return members;
  }
}

export interface ManifestEntry {
  /** The manifest's folder within the suites and the entry's local name. */
  name: string;
  /** The local name of its type, such as "QueryEvaluationTest". */
  type: string;
  node: ManifestNode;
  /** The IRI that the suite assumes for one of its files, or else the file's URL. */
  baseOf(file: ManifestNode): string;
}

/** The entries of a manifest, and of those it includes. */
export function manifestEntries(path: string): ManifestEntry[] {
  const store = new Store(new Parser({ baseIRI: pathToFileURL(path).href }).parse(readFileSync(path, "utf8")));
  const folder = `${pathToFileURL(dirname(path)).href}/`;
  return store.getSubjects(RDF.type, `${NAMESPACES.mf}Manifest`, null).flatMap((term) => {
    const manifest = new ManifestNode(store, term);
    const assumedBase = manifest.get("mf:assumedTestBase")?.value ?? folder;
    const own = manifest.list("mf:entries").map((node) => ({
      name: `${relative(sharedPath("suites"), dirname(path))}/${node.localName}`,
      type: node.get("rdf:type").localName,
      node,
      baseOf: (file) => file.value.replace(folder, assumedBase),
    }));
    return [...own, ...manifest.list("mf:include").flatMap((included) => manifestEntries(included.path))];
  });
}

export interface RdfCase {
  name: string;
  kind: "eval" | "positive" | "negative";
  format: RdfFormat;
  path: string;
  base: string;
  /** N-Triples or N-Quads. */
  resultPath?: string;
}

const RDF_SUITES = { nt: "rdf-n-triples", nq: "rdf-n-quads", ttl: "rdf-turtle", trig: "rdf-trig", rdfxml: "rdf-xml" };

export function rdfCases(): RdfCase[] {
  return Object.entries(RDF_SUITES).flatMap(([format, folder]) =>
    manifestEntries(sharedPath("suites", "w3c-rdf", folder, "manifest.ttl")).map(({ name, type, node, baseOf }) => {
      const action = node.get("mf:action");
      const kind = type.includes("Negative") ? "negative" : type.includes("Positive") ? "positive" : "eval";
      const resultPath = kind === "eval" ? node.get("mf:result").path : undefined;
      return { name, kind, format: format as RdfFormat, path: action.path, base: baseOf(action), resultPath };
    }),
  );
}
