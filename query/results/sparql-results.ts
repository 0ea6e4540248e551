// The four W3C result formats. DuckDB makes each row's text, and its bytes are passed on as they are.
import { XSD, xmlAttribute } from "../../rdf/index.ts";
import {
  BLANK_PREFIX,
  type Branch,
  cases,
  coalesce,
  FALSE,
  isBlankText,
  list,
  literalAsNTriples,
  or,
  quoted,
  type Sql,
  type SqlInput,
  sql,
  TRUE,
  toSql,
} from "../../storage/index.ts";
import { checkedAsXml, framed } from "./document.ts";
import type { OutputTerm, RowSyntax, Solutions } from "./solutions.ts";

/** The pieces of text that make each kind of term. */
interface TermSyntax {
  iri(text: Sql): SqlInput[];
  blank(text: Sql): SqlInput[];
  literal(lexical: Sql, type: Sql): SqlInput[];
}

/** One `concat` copies each piece once, where a chain of `||` copies the text again at every step. */
function concat(pieces: readonly SqlInput[]): Sql {
  const merged: SqlInput[] = [];
  for (const piece of pieces) {
    if (piece === "") continue;
    const text = typeof piece === "object" && piece?.kind === "value" ? piece.value : piece;
    if (typeof text === "string" && typeof merged.at(-1) === "string") merged.push(merged.pop() + text);
    else merged.push(text);
  }
  return merged.length === 1 ? toSql(merged[0]) : sql`concat(${list(merged)})`;
}

/** NULL where the variable is unbound. */
function termText({ node, literal }: OutputTerm, syntax: TermSyntax, before = "", after = ""): Sql {
  const branch = (condition: Sql, pieces: SqlInput[]): Branch => [condition, concat([before, ...pieces, after])];
  const branches: Branch[] = [];
  if (node?.mayBeBlank) branches.push(branch(isBlankText(node.text), syntax.blank(node.text)));
  if (node) branches.push(branch(sql`${node.text} IS NOT NULL`, syntax.iri(node.text)));
  if (literal)
    branches.push(branch(sql`${literal.lexical} IS NOT NULL`, syntax.literal(literal.lexical, literal.type)));
  return cases(branches);
}

function hasType(type: Sql, datatype: string): Sql {
  return type.kind === "value" ? toSql(type.value === datatype) : sql`${type} = ${datatype}`;
}

function hasLanguage(type: Sql): Sql {
  if (type.kind === "value") return String(type.value).startsWith("@") ? TRUE : FALSE;
  return sql`starts_with(${type}, '@')`;
}

/** What follows a literal to tell its language or datatype. A plain string needs neither. */
function annotation(type: Sql, language: (tag: Sql) => SqlInput[], datatype: SqlInput[]): Sql {
  return cases(
    [
      [hasType(type, XSD.string), ""],
      [hasLanguage(type), concat(language(sql`substr(${type}, 2)`))],
    ],
    concat(datatype),
  );
}

function labelOf(blank: Sql): Sql {
  return sql`substr(${blank}, ${BLANK_PREFIX.length + 1})`;
}

/** `row` gives the pieces of a row's text, of which NULL ones count as empty. */
async function* rowBytes(solutions: Solutions, row: (terms: readonly OutputTerm[]) => SqlInput[], syntax: RowSyntax) {
  for await (const { bytes } of solutions.text((terms) => concat(row(terms)), syntax)) yield bytes;
}

function delimited({ variables }: Solutions, separator: string, end: string): string[] {
  return [...variables.map((_, at) => (at === 0 ? "" : separator)), end];
}

function separated(fields: Sql[], separator: string): SqlInput[] {
  return fields.flatMap((field, at) => (at === 0 ? [field] : [separator, field]));
}

const JSON_TERMS: TermSyntax = {
  iri: (text) => ['{"type":"uri","value":', quoted(text), "}"],
  blank: (text) => ['{"type":"bnode","value":', quoted(labelOf(text)), "}"],
  literal: (lexical, type) => [
    '{"type":"literal","value":',
    quoted(lexical),
    annotation(type, (tag) => [',"xml:lang":', quoted(tag)], [',"datatype":', quoted(type)]),
    "}",
  ],
};

export function writeJson(solutions: Solutions): AsyncIterable<Uint8Array> {
  const { variables } = solutions;
  const separators = [...variables.map((name, at) => `${at === 0 ? ",\n{" : ","}${JSON.stringify(name)}:`), "}"];
  const rows = rowBytes(
    solutions,
    (terms) => {
      const members = terms.map((term, at) => termText(term, JSON_TERMS, `${JSON.stringify(variables[at])}:`));
      return [",\n{", ...(members.length > 1 ? [sql`concat_ws(',', ${list(members)})`] : members), "}"];
    },
    { format: "json", term: (term) => termText(term, JSON_TERMS), separators },
  );
  const head = `{"head":{"vars":${JSON.stringify(variables)}},"results":{"bindings":[`;
  return framed(rows, { head, separator: ",", tail: "\n]}}\n" });
}

export const XML_START =
  '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n';

function replaced(text: Sql, replacements: Record<string, string>): Sql {
  return Object.entries(replacements).reduce((inner, [from, to]) => sql`replace(${inner}, ${from}, ${to})`, text);
}

/** Searching for each character in turn is quicker than one regular expression. */
function containsAny(text: Sql, characters: string): Sql {
  return or(...Array.from(characters, (character) => sql`contains(${text}, ${character})`));
}

function xmlText(text: Sql): Sql {
  const escaped = replaced(text, { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#xD;" });
  return cases([[containsAny(text, '&<>"\r'), escaped]], text);
}

const XML_TERMS: TermSyntax = {
  iri: (text) => ["<uri>", xmlText(text), "</uri>"],
  blank: (text) => ["<bnode>", xmlText(labelOf(text)), "</bnode>"],
  literal: (lexical, type) => [
    "<literal",
    annotation(type, (tag) => [' xml:lang="', xmlText(tag), '"'], [' datatype="', xmlText(type), '"']),
    ">",
    xmlText(lexical),
    "</literal>",
  ],
};

export function writeXml(solutions: Solutions): AsyncIterable<Uint8Array> {
  const names = solutions.variables.map((variable) => xmlAttribute("name", variable));
  const separators = [
    ...names.map((name, at) => `${at === 0 ? "<result>" : "</binding>"}<binding${name}>`),
    "</binding></result>\n",
  ];
  const rows = rowBytes(
    solutions,
    (terms) => [
      "<result>",
      ...terms.map((term, at) => termText(term, XML_TERMS, `<binding${names[at]}>`, "</binding>")),
      "</result>\n",
    ],
    { format: "xml", term: (term) => termText(term, XML_TERMS), separators },
  );
  const head = `${XML_START}<head>${names.map((name) => `<variable${name}/>`).join("")}</head>\n<results>\n`;
  return framed(checkedAsXml(rows), { head, tail: "</results>\n</sparql>\n" });
}

function csvField({ node, literal }: OutputTerm): Sql {
  const text = coalesce(node?.text, literal?.lexical);
  const inQuotes = concat(['"', replaced(text, { '"': '""' }), '"']);
  return cases([[containsAny(text, '",\r\n'), inQuotes]], text);
}

export function writeCsv(solutions: Solutions): AsyncIterable<Uint8Array> {
  const rows = rowBytes(solutions, (terms) => [...separated(terms.map(csvField), ","), "\r\n"], {
    format: "csv",
    term: csvField,
    separators: delimited(solutions, ",", "\r\n"),
  });
  return framed(rows, { head: `${solutions.variables.join(",")}\r\n`, tail: "" });
}

/** The lexical forms that Turtle reads back as the same literal without quotes. */
const BARE_FORMS = {
  [XSD.integer]: "[+-]?[0-9]+",
  [XSD.decimal]: "[+-]?[0-9]*\\.[0-9]+",
  [XSD.double]: "[+-]?([0-9]+\\.?[0-9]*|\\.[0-9]+)[eE][+-]?[0-9]+",
  [XSD.boolean]: "true|false",
};

function isBare(lexical: Sql, type: Sql): Sql {
  const tests = Object.entries(BARE_FORMS).map(([datatype, pattern]) =>
    cases([[hasType(type, datatype), sql`regexp_full_match(${lexical}, ${pattern})`]], FALSE),
  );
  return or(...tests);
}

const TSV_TERMS: TermSyntax = {
  iri: (text) => ["<", text, ">"],
  blank: (text) => [text],
  literal: (lexical, type) => [cases([[isBare(lexical, type), lexical]], literalAsNTriples(lexical, type))],
};

export function writeTsv(solutions: Solutions): AsyncIterable<Uint8Array> {
  const rows = rowBytes(
    solutions,
    (terms) => {
      const fields = terms.map((term) => termText(term, TSV_TERMS));
      return [...separated(fields, "\t"), "\n"];
    },
    { format: "tsv", term: (term) => termText(term, TSV_TERMS), separators: delimited(solutions, "\t", "\n") },
  );
  return framed(rows, { head: `${solutions.variables.map((variable) => `?${variable}`).join("\t")}\n`, tail: "" });
}
