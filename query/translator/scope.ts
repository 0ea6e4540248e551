import { coalesce, type Sql, sql, subquery } from "../../storage/index.ts";
import { freshVariable } from "../algebra.ts";
import type { Context } from "./context.ts";
import { decodedBy, focusOnDictionary, needsDecoding, withId, withText } from "./decoding.ts";
import { noted } from "./distribution/steps.ts";
import { Projection, type Relation, withTerms } from "./relation.ts";
import { FIELDS, NODES, type Term, UNBOUND } from "./term.ts";

type Step = (relation: Relation) => Relation | Promise<Relation>;

/** An expression of more parts than this is computed once, in a column, rather than written out at each use. */
const LARGE_EXPRESSION = 48;
const MOST_UNFENCED_LAYERS = 4;

/**
 * Where expressions over one relation are translated. An expression may need columns that the relation lacks: a
 * node's text, the answer to an EXISTS, a result from the workers. It names them at once, and `finish` adds them.
 */
export class Scope {
  readonly context: Context;
  readonly #relation: Relation;
  readonly #terms: Map<string, Term>;
  readonly #steps: Step[] = [];
  readonly #decoded = new Map<Sql | undefined, Term>();
  #solutionId: Sql | undefined;
  #unfenced = 0;

  constructor(context: Context, relation: Relation) {
    this.context = context;
    this.#relation = relation;
    this.#terms = new Map(relation.terms);
  }

  get variables(): string[] {
    return [...this.#terms.keys()];
  }

  term(variable: string): Term {
    return this.#terms.get(variable) ?? UNBOUND;
  }

  /** Later steps see the variable, and its columns survive whatever they do. */
  bind(variable: string, term: Term): Term {
    const projection = new Projection(this.context.names);
    const settled = projection.term(variable, term);
    this.#terms.set(variable, settled);
    const isFenced = projection.columns.length > 0 && this.#needsFence(term);
    this.#steps.push((relation) => {
      const extended = projection.addedTo(relation.from);
      const from = isFenced ? fenced(extended) : extended;
      return withTerms({ ...relation, from, isTable: relation.isTable && from === relation.from }, [
        [variable, settled],
      ]);
    });
    return settled;
  }

  /** DuckDB pushes a filter down by writing out the columns that it names, which grows exponentially. OFFSET stops that. */
  #needsFence(term: Term): boolean {
    this.#unfenced += FIELDS.some((field) => isLarge(term[field])) ? MOST_UNFENCED_LAYERS : 1;
    if (this.#unfenced <= MOST_UNFENCED_LAYERS) return false;
    this.#unfenced = 0;
    return true;
  }

  /** Has `step` add the columns that `term` names. */
  provide(term: Term, step: Step): Term {
    this.#steps.push(step);
    return this.inColumns(term);
  }

  inColumns(term: Term): Term {
    return this.bind(freshVariable("part"), term);
  }

  /** Before a term is used several times: nested expressions would otherwise grow exponentially. */
  reusable(term: Term): Term {
    return FIELDS.some((field) => isLarge(term[field])) ? this.inColumns(term) : term;
  }

  /** A value that differs from one solution to the next. */
  solutionId(): Sql {
    this.#solutionId ??= this.inColumns({ ...UNBOUND, lex: sql`replace(uuid()::VARCHAR, '-', '')` }).lex as Sql;
    return this.#solutionId;
  }

  /** The term with the text of its nodes. */
  decoded(term: Term): Term {
    if (!needsDecoding(term)) return term;
    const known = this.#decoded.get(term.id);
    if (known) return { ...term, text: known.text, decoded: true };
    const [variable, text] = [freshVariable("node"), this.context.names.next("text")];
    const decoded = this.provide(decodedBy(this.bind(variable, term), text), async (relation) => {
      const focused = await focusOnDictionary(this.context, relation, [variable]);
      return focused.rows > 0 ? withText(this.context, focused, variable, text) : focused;
    });
    this.#decoded.set(term.id, decoded);
    return decoded;
  }

  /** The term with ids for its computed nodes, as joining and grouping need. */
  identified(term: Term): Term {
    if (!(term.kinds & NODES) || term.id) return term;
    const [variable, id] = [freshVariable("node"), this.context.names.next("id")];
    const settled = this.bind(variable, term);
    const identified = { ...settled, id: coalesce(id, sql`foreign_id(${settled.text ?? null})`) };
    return this.provide(identified, (relation) => withId(this.context, relation, variable, id));
  }

  /** The relation with every column that was asked for, or no solution. Hidden variables hold those columns. */
  async finish(): Promise<Relation> {
    let relation = this.#relation;
    for (const step of this.#steps) if (relation.rows > 0) relation = await step(relation);
    return relation;
  }
}

function fenced(input: Sql): Sql {
  return noted(subquery(sql`FROM ${input} OFFSET 0`), { kind: "rows", input });
}

function isLarge(expression: Sql | undefined): boolean {
  const pending = expression ? [expression] : [];
  for (let seen = 0; seen < pending.length; seen++) {
    const node = pending[seen];
    if ("children" in node) pending.push(...node.children.slice(0, LARGE_EXPRESSION));
    if (pending.length > LARGE_EXPRESSION) return true;
  }
  return false;
}
