import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  insertCompletionText,
} from "@codemirror/autocomplete";
import { counted } from "../results/wording.ts";
import { maskedText } from "../sparql/masking.ts";
import { declaredIn, localNameOf, type Prefixes, prefixedName } from "../sparql/prefixes.ts";
import { classes, overview, prefixes } from "../state/catalogue.ts";

const KEYWORDS = `SELECT DISTINCT CONSTRUCT DESCRIBE ASK WHERE FROM NAMED PREFIX BASE OPTIONAL UNION MINUS GRAPH SERVICE
  FILTER BIND VALUES EXISTS NOT GROUP ORDER HAVING LIMIT OFFSET DESC COUNT SUM AVG MIN MAX SAMPLE GROUP_CONCAT STR LANG
  DATATYPE BOUND COALESCE CONCAT CONTAINS STRSTARTS STRENDS STRLEN SUBSTR REGEX REPLACE LCASE UCASE ROUND FLOOR CEIL
  YEAR MONTH DAY HOURS`.split(/\s+/);

const UNITS = ["metre", "degree", "radian"];
const DATATYPES = {
  geo: ["wktLiteral", "gmlLiteral", "geoJSONLiteral"],
  xsd: ["dateTime", "date", "integer", "decimal", "double"],
};

export function completeSparql(context: CompletionContext): CompletionResult | null {
  const text = context.state.doc.toString();
  const word = context.matchBefore(/[?$]?[\p{L}\p{N}_:-]*/u);
  if (!word || (word.text === "" && !context.explicit)) return null;
  const masked = maskedText(text);
  // Nothing is offered within a comment, a string or an IRI.
  if (masked.slice(word.from, word.to) !== word.text) return null;
  return { from: word.from, options: optionsAt(text, masked, word) };
}

function optionsAt(text: string, masked: string, word: { from: number; to: number; text: string }): Completion[] {
  if (/^[?$]/.test(word.text)) {
    const elsewhere = `${masked.slice(0, word.from)} ${masked.slice(word.to)}`;
    return [...new Set(elsewhere.match(/[?$][\p{L}\p{N}_]+/gu))].map((label) => ({ label }));
  }
  if (/\bPREFIX\s+$/i.test(masked.slice(0, word.from))) {
    return Object.entries(prefixes.value).map(([prefix, namespace]) => ({ label: `${prefix}: <${namespace}>` }));
  }
  const declared = declaredIn(text);
  // The query's own name for a namespace comes first, and its meaning of a prefix wins.
  const known = { ...declared, ...prefixes.value, ...declared };
  return [
    ...KEYWORDS.map((label) => ({ label, boost: 1 })),
    ...Object.entries(known).map(([prefix, detail]) => declaring({ label: `${prefix}:`, detail }, known)),
    ...vocabulary().map(({ iri, detail, suffix = "" }) => {
      const name = prefixedName(iri, known);
      return name
        ? declaring({ label: name, detail }, known, suffix)
        : { label: localNameOf(iri), detail, apply: `<${iri}>` };
    }),
  ];
}

function vocabulary(): { iri: string; detail: string; suffix?: string }[] {
  const { functions, properties, wellKnown } = overview.value;
  return [
    ...classes.value.map(({ iri, members }) => ({ iri, detail: counted(members, "member") })),
    ...properties.map(({ iri, triples }) => ({ iri, detail: counted(triples, "triple") })),
    ...functions.map(({ iri, parameters }) => ({ iri, detail: `(${parameters.join(", ")})`, suffix: "(" })),
    ...UNITS.map((unit) => ({ iri: wellKnown.uom + unit, detail: "unit" })),
    ...Object.entries(DATATYPES).flatMap(([prefix, names]) =>
      names.map((name) => ({ iri: wellKnown[prefix] + name, detail: "datatype" })),
    ),
  ];
}

/** Choosing it also declares its prefix, if the query needs that. */
function declaring(completion: Completion, known: Prefixes, suffix = ""): Completion {
  const [prefix] = completion.label.split(":");
  return {
    ...completion,
    apply(view, _, from, to) {
      view.dispatch(insertCompletionText(view.state, completion.label + suffix, from, to));
      if (prefix in { ...overview.value.predeclared, ...declaredIn(view.state.doc.toString()) }) return;
      view.dispatch({ changes: { from: 0, insert: `PREFIX ${prefix}: <${known[prefix]}>\n` } });
    },
  };
}
