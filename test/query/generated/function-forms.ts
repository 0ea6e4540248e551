// Every built-in function, operator and cast, and every kind of term to try them on.
const typed = (type: string, ...forms: string[]) => forms.map((form) => `"${form}"^^xsd:${type}`);

// Canonical forms only, as oxigraph rewrites the others.
export const TERMS = {
  iri: [":a", ":b", "xsd:integer"],
  blank: ["_:n"],
  string: ['""', '"ab"', '"Ab é😀"', '"12"', '"1.5"', '"true"', '"en"', '"*"', '"http://example.org/a"'],
  tagged: ['"ab"@en', '"Ab"@en-gb', '""@en'],
  boolean: ["true", "false"],
  integer: ["0", "1", "2", "-3", "12"],
  decimal: typed("decimal", "0", "2", "1.5", "-2.5", "0.125"),
  float: typed("float", "0", "1.5", "-2", "NaN", "INF"),
  double: typed("double", "0", "2", "-2.5", "0.25", "NaN", "-INF"),
  dateTime: typed("dateTime", "2020-02-29T23:30:00Z", "2020-03-01T01:30:00+02:00", "1969-07-20T20:17:40.5-05:30"),
  date: typed("date", "2020-02-29Z", "1999-12-31-05:00"),
  duration: typed("dayTimeDuration", "P1DT2H", "-PT0.5S"),
  unknown: ['"a"^^:type', '"b"^^:type'],
  malformed: [...typed("integer", "x"), ...typed("dateTime", "x"), ...typed("boolean", "x")],
};

export type KindName = keyof typeof TERMS;
export const KINDS = Object.keys(TERMS) as KindName[];
const STRINGS: KindName[] = ["string", "tagged"];
const NUMBERS: KindName[] = ["integer", "decimal", "float", "double"];
const TIMES: KindName[] = ["dateTime", "date"];

export interface Form {
  /** A call, with #1, #2 and #3 for its arguments. */
  template: string;
  /** The same for oxigraph, spelled out where that departs from the specification. */
  oracle: string;
  /** The kinds of term that it is meant for. */
  suits: KindName[];
}

const NAME = /(?<!")@/g;

/** One for each name, which stands where the templates have an @. */
function forms(names: string, template: string, suits: KindName[], oracle = template): Form[] {
  return names.split(" ").map((name) => ({
    template: template.replace(NAME, name),
    oracle: oracle.replace(NAME, name),
    suits,
  }));
}

const ERROR = "(1 / 0)";
const isA = (term: string, ...types: string[]) => `(isLiteral(${term}) && DATATYPE(${term}) IN (${types.join(", ")}))`;
const both = (...types: string[]) => `(${isA("#1", ...types)} && ${isA("#2", ...types)})`;
const NUMERIC = "(isNumeric(#1) && isNumeric(#2))";

/** oxigraph gives no truth value to strings with a language, or to malformed numbers and booleans. */
export const truthForOracle = (term: string) =>
  `IF(${isA(term, "rdf:langString")}, STR(${term}) != "",
    COALESCE(!(!(${term})), IF(${isA(term, "xsd:integer", "xsd:boolean")}, false, ${ERROR})))`;
const [A, B] = ["#1", "#2"].map(truthForOracle);

/** oxigraph misjudges NaN, has no order of booleans, and orders terms that SPARQL does not. */
const ORDER = `IF(${NUMERIC}, #1 = #1 && #2 = #2 && #1 @ #2, IF(${both("xsd:boolean")}, xsd:integer(#1) @ xsd:integer(#2),
  IF(${both("xsd:string", "xsd:dateTime", "xsd:date", "xsd:dayTimeDuration")} && STR(#1) != "x", #1 @ #2, ${ERROR})))`;

/** oxigraph knows a duration to differ from other literals, where SPARQL leaves that an error. */
function equals(a: string, b: string): string {
  const isUntagged = (term: string) => `isLiteral(${term}) && LANG(${term}) = ""`;
  const oneIsDuration = `${isA(a, "xsd:dayTimeDuration")} != ${isA(b, "xsd:dayTimeDuration")}`;
  return `IF(${isUntagged(a)} && ${isUntagged(b)} && ${oneIsDuration}, ${ERROR}, ${a} = ${b})`;
}
const IS_AMONG = `(${equals("#1", "#2")} || ${equals("#1", "#3")})`;

/** oxigraph subtracts no date from a dateTime. */
const DIFFERENCE = `IF(${both("xsd:date", "xsd:dateTime")}, xsd:dateTime(#1) - xsd:dateTime(#2), #1 - #2)`;

/** oxigraph refuses a substring that starts before the string, or has a negative length. */
const atLeast = (least: number, term: string) =>
  `IF(${isA(term, "xsd:integer")} && ${term} < ${least}, ${least}, ${term})`;
const [START, LENGTH] = [atLeast(1, "#2"), atLeast(0, `(#3 + #2 - ${atLeast(1, "#2")})`)];

export const FORMS: Form[] = [
  ...forms("STR LANG DATATYPE isIRI isURI isBlank isLiteral isNumeric IRI URI", "@(#1)", KINDS),
  ...forms("xsd:string xsd:boolean xsd:integer xsd:decimal xsd:float xsd:double", "@(#1)", ["string", ...NUMBERS]),
  ...forms("xsd:dateTime xsd:date xsd:dayTimeDuration", "@(#1)", TIMES),
  ...forms("STRLEN UCASE LCASE ENCODE_FOR_URI MD5 SHA1 SHA256 SHA384 SHA512", "@(#1)", STRINGS),
  ...forms("STRSTARTS STRENDS CONTAINS STRBEFORE STRAFTER CONCAT LANGMATCHES REGEX STRLANG", "@(#1, #2)", STRINGS),
  ...forms("YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ", "@(#1)", TIMES),
  ...forms("CEIL FLOOR", "@(#1)", NUMBERS),
  // oxigraph rounds the halves of floating point numbers away from zero.
  ...forms("ROUND", "@(#1)", NUMBERS, "IF(#1 - FLOOR(#1) = 0.5, CEIL(#1), ROUND(#1))"),
  ...forms("sameTerm COALESCE", "@(#1, #2)", KINDS),
  ...forms("SUBSTR", "@(#1, #2)", [...STRINGS, "integer"], `SUBSTR(#1, ${START})`),
  ...forms("SUBSTR", "@(#1, #2, #3)", [...STRINGS, "integer"], `SUBSTR(#1, ${START}, ${LENGTH})`),
  ...forms("STRDT", "@(#1, #2)", ["string", "iri"]),
  ...forms("REGEX", '@(#1, "^a", "i")', STRINGS),
  ...forms("REPLACE", '@(#1, "[ab]", #2)', STRINGS),
  ...forms("REPLACE", '@(#1, "(.)b", "$1$1")', STRINGS),
  // oxigraph takes the argument for a label, and so refuses most strings.
  ...forms("BNODE", "isBlank(@(#1))", STRINGS, "isBlank(@(MD5(#1)))"),
  // oxigraph negates durations, where we take their absolute value.
  ...forms("- +", "(@(#1))", NUMBERS, `IF(isNumeric(#1), @(#1), ${ERROR})`),
  ...forms("ABS", "@(#1)", NUMBERS, `COALESCE(ABS(#1), IF(#1 < "PT0S"^^xsd:dayTimeDuration, -(#1), #1))`),
  // oxigraph takes the terms of a sum in any order, but adds a duration only from the right.
  ...[NUMBERS, [...TIMES, "duration"]].flatMap((suits) => [
    ...forms("+", "(#1 @ #2)", suits, "COALESCE(#1 + #2, #1 - (-(#2)), #2 - (-(#1)))"),
    ...forms("-", "(#1 @ #2)", suits, DIFFERENCE),
  ]),
  // oxigraph fails to multiply or divide the decimal zero.
  ...forms("*", "(#1 @ #2)", NUMBERS, `COALESCE(#1 * #2, IF(${NUMERIC}, 0.0, ${ERROR}))`),
  ...forms("/", "(#1 @ #2)", NUMBERS, `COALESCE(#1 / #2, IF(${NUMERIC} && #2 != 0, 0.0, ${ERROR}))`),
  ...[KINDS, NUMBERS].flatMap((suits) => [
    ...forms("< <= > >=", "(#1 @ #2)", suits, ORDER),
    ...forms("=", "(#1 @ #2)", suits, equals("#1", "#2")),
    ...forms("!=", "(#1 @ #2)", suits, `(!${equals("#1", "#2")})`),
  ]),
  ...forms("IN", "(#1 IN (#2, #3))", KINDS, IS_AMONG),
  ...forms("IN", "(#1 NOT IN (#2, #3))", KINDS, `(!${IS_AMONG})`),
  ...[
    [":a", ":b", ":unknown", '"ab"', '"12"'],
    ["1", "2", "1.5", '"ab"@en', '""@en'],
    [...TERMS.double, ...TERMS.dateTime],
  ].flatMap((members) =>
    forms(
      "IN",
      `(#1 IN (${members.join(", ")}))`,
      KINDS,
      `(${members.map((member) => equals("#1", member)).join(" || ")})`,
    ),
  ),
  ...forms("&& ||", "(#1 @ #2)", KINDS, `(${A} @ ${B})`),
  ...forms("!", "(@(#1))", KINDS, `(!${A})`),
  ...forms("IF", "@(#1, #2, #3)", KINDS, `IF(${A}, #2, #3)`),
];
