type Vocabulary<Namespace extends string, Name extends string> = { readonly namespace: Namespace } & {
  readonly [Key in Name]: `${Namespace}${Key}`;
};

function vocabulary<Namespace extends string, Name extends string>(namespace: Namespace, names: readonly Name[]) {
  const terms = Object.fromEntries(names.map((name) => [name, namespace + name]));
  return Object.freeze({ namespace, ...terms }) as Vocabulary<Namespace, Name>;
}

export const RDF = vocabulary("http://www.w3.org/1999/02/22-rdf-syntax-ns#", [
  "type",
  "langString",
  "first",
  "rest",
  "nil",
  "XMLLiteral",
]);

export const RDFS = vocabulary("http://www.w3.org/2000/01/rdf-schema#", [
  "label",
  "comment",
  "subClassOf",
  "subPropertyOf",
  "domain",
  "range",
]);

export const XSD = vocabulary("http://www.w3.org/2001/XMLSchema#", [
  "string",
  "boolean",
  "integer",
  "decimal",
  "float",
  "double",
  "dateTime",
  "dateTimeStamp",
  "date",
  "time",
  "gYear",
  "gYearMonth",
  "anyURI",
  "duration",
  "dayTimeDuration",
  "yearMonthDuration",
  "hexBinary",
  "base64Binary",
  "long",
  "int",
  "short",
  "byte",
  "unsignedLong",
  "unsignedInt",
  "unsignedShort",
  "unsignedByte",
  "positiveInteger",
  "nonNegativeInteger",
  "negativeInteger",
  "nonPositiveInteger",
]);

export const GEO = vocabulary("http://www.opengis.net/ont/geosparql#", [
  "hasGeometry",
  "hasDefaultGeometry",
  "defaultGeometry",
  "hasSerialization",
  "asWKT",
  "asGML",
  "asGeoJSON",
  "asKML",
  "wktLiteral",
  "gmlLiteral",
  "geoJSONLiteral",
  "kmlLiteral",
  "dggsLiteral",
  "Feature",
  "Geometry",
  "SpatialObject",
]);

export const GEOF = vocabulary("http://www.opengis.net/def/function/geosparql/", []);

export const SF = vocabulary("http://www.opengis.net/ont/sf#", []);

export const STRDF = vocabulary("http://strdf.di.uoa.gr/ontology#", ["WKT", "GML"]);

export const UOM = vocabulary("http://www.opengis.net/def/uom/OGC/1.0/", ["metre", "degree", "radian"]);

export const WELL_KNOWN_PREFIXES: Record<string, string> = {
  rdf: RDF.namespace,
  rdfs: RDFS.namespace,
  xsd: XSD.namespace,
  owl: "http://www.w3.org/2002/07/owl#",
  geo: GEO.namespace,
  geof: GEOF.namespace,
  sf: SF.namespace,
  gml: "http://www.opengis.net/ont/gml#",
  uom: UOM.namespace,
  strdf: STRDF.namespace,
  skos: "http://www.w3.org/2004/02/skos/core#",
  dcterms: "http://purl.org/dc/terms/",
  foaf: "http://xmlns.com/foaf/0.1/",
  void: "http://rdfs.org/ns/void#",
  sd: "http://www.w3.org/ns/sparql-service-description#",
  prov: "http://www.w3.org/ns/prov#",
  periplus: "urn:periplus:function:",
};
