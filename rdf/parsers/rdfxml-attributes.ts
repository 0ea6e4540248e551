import type { SaxesAttributeNS, SaxesTagNS } from "@rubensworks/saxes";
import type { IActiveTag } from "rdfxml-streaming-parser";
import { RDF } from "../vocabularies.ts";
import { fault, rdf12Fault, resolveOrThrow } from "./document-factory.ts";

/** These may lack their prefix: https://www.w3.org/TR/rdf-syntax-grammar/#eventterm-attribute-URI */
const UNQUALIFIED = new Set(["ID", "about", "resource", "parseType", "type"]);
const NEVER_ATTRIBUTES = ["RDF", "Description", "li", "aboutEach", "aboutEachPrefix", "bagID"];
const MISPLACED = {
  node: new Set([...NEVER_ATTRIBUTES, "resource", "parseType", "datatype"]),
  property: new Set([...NEVER_ATTRIBUTES, "about"]),
};
const ITS_DIRECTION = "http://www.w3.org/2005/11/itsdir";

/**
 * Applies xml:base and xml:lang to an element's scope, and returns the tag with the attributes that remain, checked.
 * The library reads attributes in one pass, so their order would otherwise change the result.
 */
export function prepareTag(tag: SaxesTagNS, scope: IActiveTag, role: keyof typeof MISPLACED): SaxesTagNS {
  const { "xml:base": base, "xml:lang": language } = tag.attributes;
  if (base) scope.baseIRI = resolveOrThrow(base.value, scope.baseIRI);
  if (language) scope.language = language.value;
  const attributes = Object.values(tag.attributes)
    .filter(({ name }) => !/^xml/i.test(name))
    .map((attribute) => prepareAttribute(attribute, scope, MISPLACED[role]))
    .sort((a, b) => rank(a) - rank(b));
  const names = attributes.filter(({ uri, local }) => uri === RDF.namespace && /^(about|resource|nodeID)$/.test(local));
  if (names.length > 1) throw fault(`${names[0].name} and ${names[1].name} cannot be used together`);
  return { ...tag, attributes: Object.fromEntries(attributes.map((attribute) => [attribute.name, attribute])) };
}

function rank({ uri, local }: SaxesAttributeNS): number {
  if (uri !== RDF.namespace) return 2;
  return local === "ID" || local === "nodeID" ? 0 : 1;
}

function prepareAttribute(attribute: SaxesAttributeNS, scope: IActiveTag, misplaced: Set<string>): SaxesAttributeNS {
  const { name, local } = attribute;
  const uri = attribute.uri || RDF.namespace;
  let { value } = attribute;
  if (!attribute.uri && !UNQUALIFIED.has(local)) throw fault(`the attribute ${name} has no namespace`);
  if (uri + local === ITS_DIRECTION) throw rdf12Fault("text directions");
  if (uri !== RDF.namespace) return attribute;
  if (misplaced.has(local)) throw fault(`the attribute ${name} is not allowed here`);
  if (local === "annotation" || local === "annotationNodeID") throw rdf12Fault("annotations");
  if (local === "parseType" && value === "Triple") throw rdf12Fault("triple terms");
  if (local === "parseType" && value !== "Resource" && value !== "Collection") value = "Literal";
  if (local === "type") value = resolveOrThrow(value, scope.baseIRI);
  return { ...attribute, uri, value };
}
