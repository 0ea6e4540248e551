export const RR = "http://www.w3.org/ns/r2rml#";
export const RML = "http://semweb.mmlab.be/ns/rml#";
export const RML_CORE = "http://w3id.org/rml/";
export const QL = "http://semweb.mmlab.be/ns/ql#";
export const RRX = "http://www.w3.org/ns/r2rml-ext#";
export const RRXF = "http://www.w3.org/ns/r2rml-ext/functions/def/";
export const D2RQ = "http://www.wiwiss.fu-berlin.de/suhl/bizer/D2RQ/0.1#";
export const CSVW = "http://www.w3.org/ns/csvw#";
/** Our own additions: how to read a source, and `requires`. */
export const PP = "urn:periplus:mapping:";

export const DEFAULT_GRAPHS = [`${RR}defaultGraph`, `${RML_CORE}defaultGraph`];
export const DEFAULT_BASE = "http://example.org/";
/** The reference that gives a row's number, from 1. */
export const ROW_NUMBER = "GeoTriplesID";
