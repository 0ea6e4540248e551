// Every function on every kind of term. The SQL differs with what is known of an argument before the query runs,
// so each comes as a constant, as a column of one kind, of mixed kinds, possibly unbound, or computed.
import { FINELY_DIVIDED, PREFIXES, removeTestStore, shortForm, storeWith } from "../test-store.ts";
import { Chance } from "./chance.ts";
import { FORMS, type Form, KINDS, type KindName, TERMS, truthForOracle } from "./function-forms.ts";
import { Oracle } from "./oracle.ts";
import type { Outcome } from "./patterns-trial.ts";

const DATA = KINDS.map((kind) => `:terms :${kind} ${TERMS[kind].join(", ")} ; :any ${TERMS[kind].join(", ")} .`);

class CallWriter {
  readonly patterns: string[] = [];
  readonly #chance: Chance;

  constructor(chance: Chance) {
    this.#chance = chance;
  }

  /** The call for Periplus, and for oxigraph. */
  call(form: Form, depth: number): [string, string] {
    const places = [...new Set(form.template.match(/#\d/g))];
    const args = places.map(() => this.#argument(form.suits, depth));
    const fill = (template: string, side: number) => template.replace(/#(\d)/g, (_, at) => args[at - 1][side]);
    return [fill(form.template, 0), fill(form.oracle, 1)];
  }

  #argument(suits: KindName[], depth: number): [string, string] {
    if (depth > 0 && this.#chance.happens(0.2)) return this.call(this.#chance.pick(FORMS), depth - 1);
    const term = this.#term(suits);
    return [term, term];
  }

  #term(suits: KindName[]): string {
    const chance = this.#chance;
    const kind = () => chance.pick(chance.happens(0.8) ? suits : KINDS);
    const constant = () => chance.pick(TERMS[kind()]).replace("_:n", "?unbound");
    const name = `?x${this.patterns.length}`;
    const column = (pattern: string) => {
      this.patterns.push(pattern);
      return name;
    };
    const room = this.patterns.length < 2 ? 1 : 0;
    return chance.weighted(
      [2, constant],
      [3 * room, () => column(`:terms :${kind()} ${name} .`)],
      [3 * room, () => column(`:terms :any ${name} .`)],
      [2 * room, () => column(`{ :terms :${kind()} ${name} } UNION { :terms :${kind()} ${name} } UNION {}`)],
      [room, () => column(`{ :terms :${kind()} ${name} } UNION {}`)],
      [
        room,
        () => column(`VALUES ${name} { ${chance.several(1, 5, constant).join(" ").replaceAll("?unbound", "UNDEF")} }`),
      ],
    );
  }
}

/** A query that uses a call, for Periplus and for oxigraph. What is each engine's own choice only has to run. */
function queriesWith(chance: Chance, patterns: string, ours: string, theirs: string): string[] {
  const bound = (call: string) => `SELECT * { ${patterns} BIND(${call} AS ?r) }`;
  const filtered = (call: string) => `SELECT * { ${patterns} FILTER(${call}) }`;
  const grouped = (aggregates: string) => `SELECT ?x0 ${aggregates} { ${patterns} } GROUP BY ?x0`;
  const distinct = chance.pick(["", "DISTINCT "]);
  const others = ["MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"].map(
    (name) => `(${name}(${distinct}${ours}) AS ?${name})`,
  );
  // oxigraph also adds up durations, and its COUNT fails on an error instead of passing over it.
  const theirSum = `SUM(IF(isNumeric(${theirs}), ${theirs}, 1 / 0))`;
  const theirCount = `SUM(COALESCE(IF(isIRI(${theirs}), 1, 1), 0))`;
  return chance.weighted(
    [4, () => [bound(ours), bound(theirs)]],
    [2, () => [`${bound(ours)} ORDER BY (${ours})`, bound(theirs)]],
    [2, () => [filtered(ours), filtered(truthForOracle(theirs))]],
    [
      2,
      () => [
        grouped(`(SUM(${ours}) AS ?r) (COUNT(${ours}) AS ?count) ${chance.some(others, 3).join(" ")}`),
        grouped(`(${theirSum} AS ?r) (${theirCount} AS ?count)`),
      ],
    ],
  );
}

/** Computed numbers may be written in any way, and a quotient may have any precision. */
function comparable(term): string {
  const type = /#(decimal|float|double)$/.exec(term?.datatype?.value)?.[1];
  const number = Number(term?.value.replace("INF", "Infinity"));
  return type
    ? `${Number(number.toPrecision(type === "float" ? 6 : 12))} ${type}`
    : shortForm(term).replace(/^_:.*/, "_:");
}

export async function* expressionsTrial(seed: number, calls: number): AsyncGenerator<Outcome> {
  const chance = new Chance(seed);
  const oracle = new Oracle();
  oracle.load(DATA.join("\n"));
  const store = await storeWith(DATA.join("\n"), chance.happens(0.5) ? FINELY_DIVIDED : {});
  for (let number = 0; number < calls; number++) {
    const writer = new CallWriter(chance);
    const [ours, theirs] = writer.call(FORMS[(seed * calls + number) % FORMS.length], 2);
    const [text, oracleText] = queriesWith(chance, writer.patterns.join(" "), ours, theirs);
    const linesOf = (solutions) =>
      solutions.map((one) => ["x0", "x1", "r", "count"].map((name) => comparable(one[name])).join(" , ")).sort();
    const expected = linesOf(oracle.query({ text: oracleText }).map(Object.fromEntries));
    const actual = await store.select(text, { prefixes: PREFIXES }).then(linesOf, (error) => [String(error)]);
    yield { label: `Seed ${seed}\n${text}`, actual, expected };
  }
  await removeTestStore(store);
}
