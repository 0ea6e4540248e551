import type { Term } from "@rdfjs/types";
import { PeriplusError, RDF } from "../../rdf/index.ts";
import { collectReadingOptions } from "../options.ts";
import { localName, MappingGraph, mappingError } from "./mapping-graph.ts";
import {
  constantIri,
  type Expression,
  isLink,
  type Link,
  type LogicalSource,
  type Mapping,
  type StatementMap,
  type TriplesMap,
} from "./model.ts";
import { PP, RML_CORE, ROW_NUMBER, RRX } from "./namespaces.ts";
import { constantTermMap, type Position, readExpression, readTermMap, referenceTo } from "./term-maps.ts";

const FORMULATIONS: Record<string, LogicalSource["formulation"]> = {
  CSV: "csv",
  TSV: "csv",
  SHP: "table",
  ROW: "table",
  JSONPath: "json",
  XPath: "xml",
  SQL: "sql",
  SQL2008: "sql",
  SQL2008Table: "sql",
  SQL2008Query: "sql",
};
const GEOTRIPLES_SIGNS = new RegExp(`${RRX.slice(0, -1)}|${ROW_NUMBER}|ql:SHP|ql:ROW|rr:tableName\\s+"\``);

/** Reads R2RML, legacy RML or RML-Core in Turtle. `base` resolves the document's relative IRIs. */
export async function parseMapping(text: string, label: string, base: string): Promise<Mapping> {
  const graph = await MappingGraph.parse(text, label, base);
  const nodes = graph.subjects.filter(
    (node) =>
      ["logicalSource", "logicalTable", "subjectMap", "predicateObjectMap"].some(
        (key) => graph.all(node, key).length > 0,
      ) || graph.all(node, RDF.type).some(({ value }) => localName(value) === "TriplesMap"),
  );
  if (nodes.length === 0) throw mappingError(`${label} holds no triples map`);
  const reader = new TriplesMapReader(graph, nodes);
  const maps = nodes.map((node) => {
    try {
      return reader.read(node);
    } catch (error) {
      if (!(error instanceof PeriplusError)) throw error;
      throw mappingError(`${label}, triples map ${nameOf(node)}: ${error.message}`);
    }
  });
  return { label, maps, prefixes: graph.prefixes, fromGeoTriples: GEOTRIPLES_SIGNS.test(text) && !text.includes(PP) };
}

function nameOf(node: Term): string {
  return node.termType === "NamedNode" ? `<${localName(node.value)}>` : "[ ]";
}

class TriplesMapReader {
  readonly #graph: MappingGraph;
  readonly #nodes: Term[];

  constructor(graph: MappingGraph, nodes: Term[]) {
    this.#graph = graph;
    this.#nodes = nodes;
  }

  read(node: Term): TriplesMap {
    const graph = this.#graph;
    const subjects = this.#termMaps(node, "subject");
    if (subjects.length !== 1) throw mappingError(`it needs one subject map, and has ${subjects.length}`);
    const subjectNode = graph.one(node, "subjectMap");
    const graphs = subjectNode ? this.#termMaps(subjectNode, "graph") : [];
    const classes = (subjectNode ? graph.all(subjectNode, "class") : []).map(
      (type): StatementMap => ({
        predicate: constantIri(RDF.type),
        object: constantTermMap(type, "predicate"),
        graphs,
      }),
    );
    const statements = graph.all(node, "predicateObjectMap").flatMap((pair) => this.#statements(node, pair, graphs));
    const base = graph.text(node, "baseIRI");
    for (const { predicate, object, graphs: targets } of [...classes, ...statements]) {
      for (const term of [predicate, object, ...targets]) if (!isLink(term)) term.base = base;
    }
    subjects[0].base = base;
    return {
      name: nameOf(node),
      source: this.#source(node),
      subject: subjects[0],
      statements: [...classes, ...statements],
    };
  }

  #termMaps(node: Term, position: Position) {
    return [
      ...this.#graph.all(node, position).map((term) => constantTermMap(term, position)),
      ...this.#graph.all(node, `${position}Map`).map((map) => readTermMap(this.#graph, map, position)),
    ];
  }

  #statements(owner: Term, pair: Term, subjectGraphs: StatementMap["graphs"]): StatementMap[] {
    const graph = this.#graph;
    const predicates = this.#termMaps(pair, "predicate");
    const objects = [
      ...graph.all(pair, "object").map((term) => constantTermMap(term, "object")),
      ...graph.all(pair, "objectMap").map((map) => this.#link(owner, map) ?? readTermMap(graph, map, "object")),
    ];
    if (predicates.length === 0 || objects.length === 0)
      throw mappingError("a predicate-object map lacks a predicate or an object");
    const graphs = [...subjectGraphs, ...this.#termMaps(pair, "graph")];
    return predicates.flatMap((predicate) => objects.map((object) => ({ predicate, object, graphs })));
  }

  #link(owner: Term, node: Term): Link | undefined {
    const graph = this.#graph;
    const target = graph.one(node, "parentTriplesMap");
    if (!target) return undefined;
    const link: Link = { parent: this.#nodes.findIndex((other) => other.equals(target)), keys: [], tests: [] };
    if (link.parent < 0) throw mappingError(`its parent ${nameOf(target)} is not a triples map`);
    for (const condition of graph.all(node, "joinCondition")) {
      const [child, parent] = ["child", "parent"].map((side) => {
        const [reference, map] = [graph.text(condition, side), graph.one(condition, `${side}Map`)];
        return reference === undefined ? map && readExpression(graph, map) : referenceTo(reference);
      });
      const test = child || parent ? undefined : this.#test(condition, owner, target);
      if (child && parent) link.keys.push({ child, parent });
      else if (test) link.tests.push(test);
      else if (graph.one(condition, "childTriplesMap"))
        link.keys.push({ child: { kind: "record" }, parent: { kind: "ancestors" } });
      else throw mappingError("a join condition needs a child and a parent, or a function");
    }
    return link;
  }

  /** An argument reads the side that `rrx:triplesMap` names. If that cannot tell, the first reads the child. */
  #test(condition: Term, child: Term, parent: Term): Expression | undefined {
    const leaves: { leaf: Expression & { kind: "side" }; named?: Term }[] = [];
    const test = readExpression(this.#graph, condition, (value, node) => {
      if (value.kind === "constant") return value;
      leaves.push({ leaf: { kind: "side", side: "child", value }, named: this.#graph.one(node, "triplesMap") });
      return leaves[leaves.length - 1].leaf;
    });
    if (test?.kind !== "call") return undefined;
    const names = (side: Term) => leaves.some(({ named }) => named?.equals(side));
    const byOrder = leaves.every(({ named }) => !named) || (child.equals(parent) && leaves.every(({ named }) => named));
    for (const [at, { leaf, named }] of leaves.entries()) {
      if (named && !named.equals(child) && !named.equals(parent)) {
        throw mappingError(`a join condition reads ${nameOf(named)}, which is neither its child nor its parent`);
      }
      const isParent = byOrder ? at % 2 === 1 : named ? named.equals(parent) : !names(parent);
      leaf.side = isParent ? "parent" : "child";
    }
    return test;
  }

  #source(map: Term): LogicalSource {
    const graph = this.#graph;
    const [table, [source, extra]] = [graph.one(map, "logicalTable"), graph.statements(map, "logicalSource")];
    const node = table ?? source?.object;
    if (!node || extra || (table && source)) throw mappingError("it needs one logical source or logical table");
    const dialect = table ? "r2rml" : source.predicate.value.startsWith(RML_CORE) ? "core" : "rml";
    const origin = graph.one(node, "source");
    const inOrigin = (key: string) => (origin && origin.termType !== "Literal" ? graph.text(origin, key) : undefined);
    const formulationName = localName(graph.text(node, "referenceFormulation") ?? "");
    const iterator = graph.text(node, "iterator");
    const tableName = graph.text(node, "tableName") ?? (formulationName === "SQL2008Table" ? iterator : undefined);
    const query =
      graph.text(node, "sqlQuery") ??
      graph.text(node, "query") ??
      (formulationName === "SQL2008Query" ? iterator : undefined);
    const url = inOrigin("jdbcDSN");
    const file = origin?.termType === "Literal" ? origin.value : (inOrigin("path") ?? inOrigin("url"));
    const isSql = (tableName ?? query) !== undefined && (file === undefined || query !== undefined);
    const formulation = isSql ? "sql" : formulationName === "" ? "table" : FORMULATIONS[formulationName];
    if (!formulation) throw mappingError(`the reference formulation ${formulationName} is not supported`);
    if (!isSql && (file === undefined || formulation === "sql"))
      throw mappingError("its source names no file, table or query");
    if (table && tableName !== undefined && query !== undefined)
      throw mappingError("it has both a table name and a query");
    const csvDialect = origin && graph.one(origin, "dialect");
    const options = collectReadingOptions(
      (name) =>
        graph.text(node, `pp:${name}`) ??
        (csvDialect && /^(delimiter|encoding)$/.test(name) ? graph.text(csvDialect, name) : undefined),
    );
    return {
      dialect,
      formulation,
      file,
      iterator,
      tableName,
      query,
      database: url === undefined ? undefined : { url, user: inOrigin("username"), password: inOrigin("password") },
      nulls: [node, origin].flatMap((holder) => (holder ? graph.all(holder, "null").map(({ value }) => value) : [])),
      tidy: graph.text(node, "pp:tidy") === "true",
      options,
    };
  }
}
