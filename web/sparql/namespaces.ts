export const GEO = "http://www.opengis.net/ont/geosparql#";
export const GEOF = "http://www.opengis.net/def/function/geosparql/";
export const RDFS_LABEL = "http://www.w3.org/2000/01/rdf-schema#label";
export const STRDF_PERIOD = "http://strdf.di.uoa.gr/ontology#period";
export const PERIPLUS = "urn:periplus:vocabulary:";
export const VOID = "http://rdfs.org/ns/void#";
