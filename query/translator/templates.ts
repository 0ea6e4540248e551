import { Kind } from "../../rdf/index.ts";
import { and, cases, FALSE, isBlankText, NULL, not, sql, TRUE } from "../../storage/index.ts";
import type { Slot, Triple } from "../algebra.ts";
import { namesIn, slotsOf } from "../algebra-walk.ts";
import type { Context } from "./context.ts";
import { decode } from "./decoding.ts";
import { noted } from "./distribution/steps.ts";
import { constantTerm } from "./literals.ts";
import { binding, filtered, NO_SOLUTION, type Relation, termIn, withTerms } from "./relation.ts";
import { isBound, isNode, kinds, NODES, narrowed, type Term, UNBOUND } from "./term.ts";
import { choose } from "./term-merging.ts";

export const QUAD_PARTS = ["subject", "predicate", "object", "graph"] as const;

/**
 * The quads that a template makes of the solutions, as the variables QUAD_PARTS. The graph is unbound for the default
 * graph. Those that would not be RDF are left out. With `asText` they have the text of their nodes.
 */
export async function instantiate(
  context: Context,
  given: Relation,
  template: readonly Triple[],
  asText: boolean,
): Promise<Relation> {
  const variables = [...new Set(namesIn(template.flatMap(slotsOf)))];
  const solutions = asText ? await decode(context, given, variables) : given;
  if (solutions.rows === 0 || template.length === 0) return NO_SOLUTION;
  const termOf = (slot?: Slot): Term =>
    slot?.kind === "constant" ? constantTerm(slot.term, context.ids) : slot ? termIn(solutions, slot.name) : UNBOUND;
  const number = context.names.next("triple");
  const isAt = (at: number) => (template.length === 1 ? TRUE : sql`${number} = ${at}`);
  const from =
    template.length === 1
      ? solutions.from
      : sql`(${solutions.from}\nCROSS JOIN (SELECT range AS ${number} FROM range(${template.length})))`;
  if (from !== solutions.from) noted(from, { kind: "rows", input: solutions.from });
  const isIri = (term: Term) =>
    and(isNode(term), asText && term.kinds & kinds(Kind.blank) ? not(isBlankText(term.text ?? NULL)) : TRUE);
  const isValid = template.map(({ subject, predicate, object, graph }, at) => {
    const holds = and(
      isNode(termOf(subject)),
      isIri(termOf(predicate)),
      isBound(termOf(object)),
      graph ? isNode(termOf(graph)) : TRUE,
    );
    return [isAt(at), holds] as const;
  });
  const valid = filtered({ from, terms: new Map(), rows: solutions.rows * template.length }, cases(isValid, FALSE));
  if (valid.rows === 0) return valid;
  const parts = QUAD_PARTS.map(
    (part) => [part, choose(template.map((triple, at) => [isAt(at), termOf(triple[part])]))] as const,
  );
  const quads = binding(valid, context.names, parts);
  const node = (part: string) => [part, { ...narrowed(termIn(quads, part), NODES), certain: true }] as const;
  return withTerms(quads, [
    node("subject"),
    node("predicate"),
    ["object", { ...termIn(quads, "object"), certain: true }],
  ]);
}
