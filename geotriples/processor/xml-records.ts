import fontoxpath from "fontoxpath";
import { Element, Node, serializeToWellFormedString } from "slimdom";
import { messageOf } from "../../rdf/index.ts";
import { mappingError } from "../mapping/mapping-graph.ts";
import { ROW_NUMBER } from "../mapping/namespaces.ts";
import type { Place, Problems } from "../problems.ts";
import { DocumentChecks } from "./document-checks.ts";
import {
  AS_GEOMETRY,
  compact,
  type DocumentPart,
  type Operand,
  type Records,
  type RunSettings,
  type Wanted,
} from "./records.ts";
import { XmlDom } from "./xml-dom.ts";

const PLAIN_PATH = /^(?:\/(?:(?:[\w.-]+:)?[A-Za-z_][\w.-]*|\*))+$/;
/** Whatever may reach beyond the element: a parent step, an axis, a path from the root. */
const LOOKS_OUTSIDE = /\.\.|::|(?:^|[^\w*.)\]/])\/|\b(?:root|id|idref|lang|position|last)\s*\(/;
const ID_STEP = new RegExp(`(?:^|/)${ROW_NUMBER}$`);
const GEOMETRY_NAME = /^(?:Multi)?(?:Point|LineString|LinearRing|Curve|Polygon|Surface|Geometry|Envelope|Box)$/;

export class XmlRecords implements Records {
  readonly #part: DocumentPart;
  readonly #settings: RunSettings;
  readonly #problems: Problems;
  readonly #checks: DocumentChecks;
  readonly #dom = new XmlDom();
  #needsWholeDocument = false;
  #node: Node = this.#dom.document;

  constructor(part: DocumentPart, settings: RunSettings, problems: Problems) {
    this.#part = part;
    this.#settings = settings;
    this.#problems = problems;
    this.#checks = new DocumentChecks(part);
  }

  identity(node = this.#node): string {
    return this.#part.idPrefix + (this.#dom.numberOf(node) ?? `n${this.#checks.records}`);
  }

  ancestors(): string[] {
    const identities: string[] = [];
    for (let node = this.#node.parentElement; node; node = node.parentElement) identities.push(this.identity(node));
    return identities;
  }

  place(): Place {
    return { source: this.#part.document.label, unit: "row", line: this.#checks.records };
  }

  /** GeoTriples takes a prefix from the mapping, less its `#`; its mappings often bind `gml` wrongly all the same. */
  #resolvePrefix = (prefix: string): string | null => {
    const given = this.#settings.namespaces[prefix];
    const inUse = [given, given?.replace(/#$/, "")].find(
      (namespace) => namespace && this.#dom.namespaces.has(namespace),
    );
    if (prefix === "") return this.#dom.document.documentElement?.namespaceURI ?? null;
    return inUse ?? this.#dom.prefixes.get(prefix) ?? (prefix === "fn" ? null : (given ?? `urn:undeclared:${prefix}`));
  };

  #evaluate(path: string, context: Node): unknown[] {
    const { evaluateXPath } = fontoxpath;
    try {
      return evaluateXPath(path, context, null, null, evaluateXPath.ALL_RESULTS_TYPE, {
        namespaceResolver: this.#resolvePrefix,
      });
    } catch (error) {
      const reason = /\b[A-Z]{4}\d{4}\b.*/.exec(messageOf(error))?.[0] ?? messageOf(error);
      throw mappingError(`Cannot evaluate the XPath ${path} on ${this.#part.document.label}: ${reason}`);
    }
  }

  reference(reference: string, wanted: Wanted): Operand {
    this.#needsWholeDocument ||= LOOKS_OUTSIDE.test(reference.replace(/'[^']*'|"[^"]*"/g, ""));
    if (ID_STEP.test(reference)) {
      const path = reference.replace(ID_STEP, "") || ".";
      return { get: () => compact(this.#evaluate(path, this.#node).map((node) => this.identity(node as Node))) };
    }
    this.#checks.expect(reference);
    const get = () => {
      const node = this.#node;
      const isGeometryItself =
        reference === "*" && wanted === AS_GEOMETRY && GEOMETRY_NAME.test(Object(node).localName);
      const found = isGeometryItself ? [node] : this.#evaluate(reference, node);
      if (found.length > 0) this.#checks.found(reference);
      return compact(found.map((item) => textOf(item, wanted)).filter((text) => text !== ""));
    };
    return { get };
  }

  async forEach(visit: () => void): Promise<void> {
    const { source, document } = this.#part;
    const iterator = source.iterator?.trim() ?? "/*";
    const visitMatches = () => {
      for (const node of this.#evaluate(iterator, this.#dom.document)) {
        if (!(node instanceof Node)) throw mappingError(`The iterator ${iterator} gives values instead of nodes`);
        this.#node = node;
        this.#checks.records++;
        visit();
      }
    };
    const streams = PLAIN_PATH.test(iterator) && !this.#needsWholeDocument;
    const path = iterator
      .slice(1)
      .split("/")
      .map((step) => step.replace(/.*:/, ""));
    await this.#dom.read(document, document.label, streams ? { path, visit: visitMatches } : undefined);
    if (!streams) visitMatches();
    this.#checks.conclude(this.#settings, this.#problems);
  }
}

function textOf(item: unknown, wanted: Wanted): string {
  if (item instanceof Date) return item.toISOString();
  if (!(item instanceof Node)) return String(item);
  const wantsMarkup = wanted === AS_GEOMETRY || wanted?.endsWith("#gmlLiteral");
  if (!wantsMarkup || !(item instanceof Element) || item.childElementCount === 0) return item.textContent ?? "";
  let geometry: Element = item;
  while (!GEOMETRY_NAME.test(geometry.localName) && geometry.childElementCount === 1 && geometry.firstElementChild) {
    geometry = geometry.firstElementChild;
  }
  return serializeToWellFormedString(GEOMETRY_NAME.test(geometry.localName) ? geometry : item);
}
