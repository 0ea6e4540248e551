import type { RdfFormat } from "../formats.ts";
import { RDF } from "../vocabularies.ts";
import { utf16Encoding } from "./encoding.ts";

const HEAD_BYTES = 1 << 16;
const XML_START = /^<(?:[?!]|[\w:.-]+\s)/;
export const XML_PROLOG = /<!--.*?(?:-->|$)|<\?.*?\?>|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>/gs;
const JSON_START = /^(?:\[\s*)*\{\s*"/;
const GEOJSON_TYPE = /"type"\s*:\s*"(?:Feature|FeatureCollection|GeometryCollection|Topology)"|"coordinates"\s*:/;

// Turtle's tokens, of which the last may be cut off, and the letter that stands for each in an outline.
const TOKENS: [letter: string, pattern: RegExp][] = [
  ["", /#[^\r\n]*|[ \t]+|(?<=["'])@[A-Za-z][\w-]*|\^\^[ \t]*<[^<>\r\n]*>?|[_^@]\^?$/],
  ["\n", /[\r\n]+/],
  ["D", /@(?:prefix|base)\b|(?:PREFIX|BASE)(?=\s+[^\s:]*:\s*<|\s*<)/],
  ["G", /GRAPH(?=[\s<])/],
  ["N", /<[A-Za-z][\w+.-]*:[^<>\r\n]*>|<[^<>\r\n]*$|_:(?:\.*[^\s<>"#.;,()[\]{}])*/],
  [
    "n",
    /<[^<>\r\n]*>|(?:[^\s<>"'#.;,:()[\]{}^][^\s<>"'#;,:()[\]{}]{0,63})?:(?:\.*(?:\\.|[^\s<>"'#.;,()[\]{}]))*|a(?=[\s<])/,
  ],
  ["l", /""".*?(?:"""|$)|'''.*?(?:'''|$)|'(?:\\.|[^'\r\n])*'?|[+-]?\d*\.?\d+(?:e[+-]?\d+)?|true|false/],
  ["L", /"(?:\\.|[^"\r\n])*"?/],
];
const TOKEN = new RegExp(TOKENS.map(([, pattern]) => `(${pattern.source})`).join("|"), "gis");

/**
 * Guesses the format from the first bytes of a document, or gives undefined when it is not RDF.
 * What looks like N-Triples, or is empty, counts as "nq"; it may yet turn out to be Turtle further down.
 */
export function sniffRdfFormat(head: Uint8Array): RdfFormat | undefined {
  const text = new TextDecoder(utf16Encoding(head)).decode(head.subarray(0, HEAD_BYTES)).trimStart();
  if (XML_START.test(text)) return isRdfXml(text) ? "rdfxml" : undefined;
  if (JSON_START.test(text)) return isJsonLd(text) ? "jsonld" : undefined;
  return formatOfOutline(outline(text));
}

function isRdfXml(text: string): boolean {
  if (/<!DOCTYPE\s+rdf:RDF\b/.test(text)) return true;
  const root = /<[^>]*/.exec(text.replace(XML_PROLOG, ""))?.[0] ?? "";
  const usesRdf = /^<(?:[\w.-]+:)?(?:RDF|Description)\s|\s[\w.-]+:(?:about|ID|nodeID)\s*=/.test(root);
  return /^<rdf:RDF\s/.test(root) || (usesRdf && text.includes(RDF.namespace));
}

/** GeoJSON from OpenStreetMap has properties named "@id". */
function isJsonLd(text: string): boolean {
  return /"@context"\s*:/.test(text) || (/"@(?:id|graph|type|value)"\s*:/.test(text) && !GEOJSON_TYPE.test(text));
}

/** A letter for each token (capital N and L for the nodes and literals of N-Triples), and "?" for what is no token. */
function outline(text: string): string {
  const punctuation = (between: string) => between.replace(/[^.;,()[\]{}]/g, "?");
  let result = "";
  let end = 0;
  for (const match of text.matchAll(TOKEN)) {
    const [letter] = TOKENS[match.slice(1).findIndex((group) => group !== undefined)];
    result += punctuation(text.slice(end, match.index)) + letter;
    end = match.index + match[0].length;
  }
  return result + punctuation(text.slice(end));
}

function formatOfOutline(lines: string): RdfFormat | undefined {
  const tokens = lines.replaceAll("\n", "");
  if (/^NN[NL]N\./m.test(lines) || /^(?:NN[NL]\.|\n)*(?:NN[NL]N?|NN?)?$/.test(lines)) return "nq";
  if (
    !/^(?:D|G?(?:[Nn]|\[\])?\{[Nn[(}]|(?:[Nn]|\[\]?)[Nn](?:[Ll[(]|[Nn](?:[.;,\]]|$))|\([NnLl]*\)[Nn]|NN[NL]N?\.)/.test(
      tokens,
    )
  )
    return undefined;
  // A broken line of N-Triples is no evidence of Turtle.
  if (/^NN[NL]\./.test(tokens) && !/[DGnl;,[({]|N\n+[NL.]/.test(lines)) return "nq";
  return tokens.includes("{") ? "trig" : "ttl";
}
