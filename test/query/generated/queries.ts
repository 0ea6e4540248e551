// Random queries and updates. Each is written twice from one seed: for Periplus, and for oxigraph in a form that
// means the same by the specification but keeps clear of where oxigraph departs from it.
import { Chance } from "./chance.ts";
import { GRAPHS, LITERALS, NODES, OBJECTS, PREDICATES, randomQuads } from "./datasets.ts";

const VARIABLES = ["?a", "?b", "?c", "?d"];

export interface Request {
  text: string;
  /** The variables that the query sorts by. */
  sortedBy?: string[];
  from?: string[];
  fromNamed?: string[];
  unionDefaultGraph?: boolean;
}

export class RequestWriter {
  readonly #chance: Chance;
  readonly #forOracle: boolean;
  #names = 0;
  /** Bound by BIND, an aggregate or GROUP BY. */
  readonly #computed: string[] = [];
  /** Within EXISTS, the specification leaves open what an outer variable means to MINUS, VALUES and subqueries. */
  #isInExists = false;

  constructor(seed: number, forOracle: boolean) {
    this.#chance = new Chance(seed);
    this.#forOracle = forOracle;
  }

  query(): Request {
    const chance = this.#chance;
    const dataset = chance.weighted<Partial<Request>>(
      [8, () => ({})],
      [1, () => ({ unionDefaultGraph: true })],
      [1, () => ({ from: chance.some(GRAPHS), fromNamed: chance.happens(0.7) ? chance.some(GRAPHS) : [] })],
    );
    // oxigraph repeats a triple that several default graphs share, so it is given their merge instead.
    const clauses = [dataset.from ?? [], (dataset.fromNamed ?? []).map((graph) => `NAMED ${graph}`)].flat();
    const from = this.#forOracle ? "" : clauses.map((clause) => `FROM ${clause} `).join("");
    const depth = 1 + chance.below(3);
    const request = chance.weighted<Request>(
      [5, () => ({ text: `SELECT * ${from}${this.#group(depth)}` })],
      [5, () => this.#select(depth, from)],
      [0.5, () => ({ text: `ASK ${from}${this.#group(depth)}` })],
      [1, () => ({ text: `CONSTRUCT { ${this.#template(false)} } ${from}${this.#group(depth)}` })],
    );
    return { ...dataset, ...request };
  }

  update(): string {
    const chance = this.#chance;
    const quads = (withBlankNodes: boolean) => randomQuads(chance, 1 + chance.below(25), withBlankNodes);
    const where = () => `WHERE ${this.#group(1)}`;
    const target = () => chance.pick(["DEFAULT", `GRAPH ${chance.pick(GRAPHS)}`]);
    return chance.weighted(
      [4, () => `INSERT DATA { ${quads(true)} }`],
      [3, () => `DELETE DATA { ${quads(false)} }`],
      [2, () => `DELETE DATA { ${quads(false)} } ; INSERT DATA { ${quads(false)} }`],
      [1, () => `DELETE WHERE { ${this.#template(true)} }`],
      [2, () => `DELETE { ${this.#template(true)} } ${where()}`],
      [2, () => `INSERT { ${this.#template(true)} } ${where()}`],
      [1, () => `ADD SILENT ${target()} TO ${target()}`],
      [0.5, () => `CLEAR SILENT GRAPH ${chance.pick(GRAPHS)}`],
    );
  }

  #variable(): string {
    const isComputed = this.#computed.length > 0 && this.#chance.happens(0.2);
    return this.#chance.pick(isComputed ? this.#computed : VARIABLES);
  }

  #fresh(): string {
    return `?v${++this.#names}`;
  }

  #computedVariable(): string {
    this.#computed.push(this.#fresh());
    return this.#computed.at(-1);
  }

  #slot(constants: readonly string[], probability: number): string {
    const usable = constants.filter((term) => !term.startsWith("_:"));
    return this.#chance.happens(probability) ? this.#chance.pick(usable) : this.#variable();
  }

  #constant(): string {
    return this.#chance.pick([...NODES, ...NODES, ...LITERALS, ":unknown"]);
  }

  #triple(): string {
    const predicate = this.#chance.pick(PREDICATES);
    const subject = this.#slot(NODES, 0.15);
    let object = this.#slot(OBJECTS[predicate], 0.15);
    // A pattern that repeats a variable seldom matches.
    if (object === subject) object = this.#variable();
    return `${subject} ${this.#slot([predicate], 0.88)} ${object} .`;
  }

  #template(withGraphs: boolean): string {
    const chance = this.#chance;
    const quad = () =>
      withGraphs && chance.happens(0.4) ? `GRAPH ${chance.pick(GRAPHS)} { ${this.#triple()} }` : this.#triple();
    return chance.several(1, 2, quad).join(" ");
  }

  #path(depth: number): string {
    const chance = this.#chance;
    const inner = () => this.#path(depth - 1);
    return chance.weighted(
      [depth > 0 ? 2 : 100, () => chance.pick([":p", ":q", ":m"])],
      [1, () => `^(${inner()})`],
      [1, () => `(${inner()}/${inner()})`],
      [1, () => `(${inner()}|${inner()})`],
      [1, () => `!(${chance.some([":p", ":q", "^:p", "^:m"], 2).join("|")})`],
      [4, () => `(${inner()})${chance.pick(["*", "+", "?"])}`],
    );
  }

  /** oxigraph drops the duplicates of alternatives, so only a closure, which has none, stands at the top. */
  #pathPattern(): string {
    const chance = this.#chance;
    const modifier = chance.pick(["*", "+", "+", "?"]);
    const path = `(${this.#path(chance.below(3))})${modifier}`;
    // oxigraph finds no walk of no steps from a constant that the graph lacks.
    const hasZero = /[*?]/.test(path);
    const [subject, object] = [0, 1].map(() => this.#slot(NODES, hasZero ? 0 : 0.3));
    if (hasZero && this.#isInExists) return this.#triple();
    const pattern = `${subject} ${path} ${object} .`;
    // Joined to other patterns, oxigraph takes their values for such constants. LIMIT makes it evaluate the path alone.
    return this.#forOracle && hasZero ? `{ SELECT * { ${pattern} } LIMIT 1000000 }` : pattern;
  }

  #values(): string {
    const chance = this.#chance;
    const variables = chance.some(VARIABLES, 2);
    const row = () => `(${variables.map(() => (chance.happens(0.25) ? "UNDEF" : this.#constant())).join(" ")})`;
    return `VALUES (${variables.join(" ")}) { ${chance.several(1, 4, row).join(" ")} }`;
  }

  #exists(depth: number): string {
    const wasInExists = this.#isInExists;
    this.#isInExists = true;
    const exists = `${this.#chance.pick(["", "NOT "])}EXISTS ${this.#group(depth - 1)}`;
    this.#isInExists = wasInExists;
    return exists;
  }

  #condition(depth: number): string {
    const chance = this.#chance;
    const operand = () => (chance.happens(0.5) ? this.#variable() : this.#constant());
    const inner = () => this.#condition(depth - 1);
    return chance.weighted(
      [2, () => `${chance.pick(["", "!"])}BOUND(${this.#variable()})`],
      [2, () => `${chance.pick(["", "!"])}sameTerm(${this.#variable()}, ${operand()})`],
      [2, () => `${this.#variable()} ${chance.pick(["=", "!="])} ${chance.pick(NODES)}`],
      [1, () => `${this.#variable()} ${chance.pick(["<", ">"])} ${chance.pick(["2", '"x"'])}`],
      [1, () => `${this.#variable()} ${chance.pick(["IN", "NOT IN"])} (${chance.some(NODES).join(", ")})`],
      [2, () => `${chance.pick(["isIRI", "!isBlank", "isLiteral", "!isNumeric"])}(${this.#variable()})`],
      [depth > 0 ? 2 : 0, () => `(${inner()} ${chance.pick(["&&", "||", "||"])} ${inner()})`],
      [depth > 0 ? 4 : 0, () => this.#exists(depth)],
    );
  }

  #expression(depth: number): string {
    const chance = this.#chance;
    const inner = () => this.#expression(depth - 1);
    return chance.weighted(
      [3, () => this.#variable()],
      [2, () => this.#constant()],
      [1, () => `(${this.#variable()} + 10)`],
      [1, () => `${chance.pick(["STR", "DATATYPE", "LANG"])}(${this.#variable()})`],
      [0.5, () => `IRI(STR(${this.#variable()}))`],
      [0.5, () => `SHA512(STR(${this.#variable()}))`],
      [1, () => `(${this.#condition(depth)})`],
      [depth > 0 ? 2 : 0, () => `COALESCE(${inner()}, ${inner()})`],
      [depth > 0 ? 2 : 0, () => `IF(${this.#condition(depth - 1)}, ${inner()}, ${inner()})`],
    );
  }

  #graph(depth: number): string {
    const name = this.#slot(GRAPHS, 0.4);
    const pattern = this.#group(depth - 1);
    if (!this.#forOracle) return `GRAPH ${name} ${pattern}`;
    // oxigraph matches only the triple patterns in each graph, not the whole pattern. This is the definition of GRAPH.
    const inOne = (graph: string) => `{ GRAPH ${graph} ${pattern} } FILTER EXISTS { GRAPH ${graph} { [] ?any [] } }`;
    if (!name.startsWith("?")) return `{ ${inOne(name)} }`;
    return GRAPHS.map((graph) => `{ ${inOne(graph)} VALUES ${name} { ${graph} } }`).join(" UNION ");
  }

  /** oxigraph pushes a filter into a subquery, where it sees variables that are not projected. LIMIT stops that. */
  #subquery(depth: number): string {
    const subquery = `{ ${this.#select(depth - 1, "").text} }`;
    return this.#forOracle ? `{ SELECT * ${subquery} LIMIT 1000000 }` : subquery;
  }

  #group(depth: number): string {
    const chance = this.#chance;
    const inner = () => this.#group(depth - 1);
    const [nested, outsideExists] = [depth > 0 ? 1 : 0, this.#isInExists ? 0 : 1];
    const operand = (): [number, () => string][] => [
      [6, () => this.#triple()],
      [1, () => this.#pathPattern()],
      [outsideExists, () => this.#values()],
      [2 * nested, () => `${inner()} UNION ${inner()}`],
      [nested, inner],
      [2 * nested * outsideExists, () => this.#graph(depth)],
      [2 * nested * outsideExists, () => this.#subquery(depth)],
    ];
    const follower = () =>
      chance.weighted(
        ...operand(),
        [6 * nested, () => `OPTIONAL ${inner()}`],
        [3 * nested * outsideExists, () => `MINUS ${inner()}`],
        [4, () => `FILTER(${this.#condition(depth)})`],
        [3 * outsideExists, () => `BIND(${this.#expression(depth)} AS ${this.#computedVariable()})`],
      );
    const first = chance.happens(0.93) ? chance.weighted(...operand()) : follower();
    return `{ ${[first, ...chance.several(0, depth > 0 ? 2 : 1, follower)].join(" ")} }`;
  }

  #aggregate(): string {
    const chance = this.#chance;
    const distinct = chance.pick(["", "DISTINCT "]);
    const number = () => `IF(isNumeric(COALESCE(${this.#variable()}, "")), 7, ${chance.pick(["1", "0.5"])})`;
    const name = this.#variable();
    return chance.weighted(
      [2, () => `COUNT(${distinct}*)`],
      [2, () => `COUNT(${distinct}${name})`],
      [1, () => `SUM(${distinct}${number()} * 1e0)`],
      [1, () => `SUM(${distinct}COALESCE(STRLEN(${name}), 2))`],
      [2, () => `${chance.pick(["MIN", "MAX"])}(${this.#sortable(name)})`],
      [1, () => `STRLEN(GROUP_CONCAT(${distinct}COALESCE(STR(${name}), "-"); SEPARATOR="::"))`],
    );
  }

  /** The order of blank nodes, and of literals of different kinds, is each engine's own. */
  #sortable(name: string): string {
    return `COALESCE(STR(${name}), "")`;
  }

  #select(depth: number, from: string): Request {
    const chance = this.#chance;
    const pattern = this.#group(depth);
    const isGrouped = chance.happens(0.4);
    const keys = isGrouped && chance.happens(0.3) ? [] : [...new Set(chance.several(1, 3, () => this.#variable()))];
    const aggregates = isGrouped ? chance.several(1, 2, () => [this.#aggregate(), this.#fresh()]) : [];
    const names = [...keys, ...aggregates.map(([, name]) => name)];
    const projection = [...keys, ...aggregates.map(([aggregate, name]) => `(${aggregate} AS ${name})`)].join(" ");
    const grouping = isGrouped && keys.length > 0 ? ` GROUP BY ${keys.join(" ")}` : "";
    const having = isGrouped && chance.happens(0.2) ? " HAVING (COUNT(*) > 1)" : "";
    this.#computed.push(...names.slice(keys.length));
    const query = `${chance.pick(["", "", "DISTINCT "])}${projection} ${from}${pattern}${grouping}${having}`;
    if (chance.happens(0.6)) return { text: `SELECT ${query}` };
    return chance.happens(0.5) || isGrouped
      ? this.#sliced(query, names, from)
      : this.#slicedAtOnce(query, names, pattern);
  }

  /** Sorts by all that is projected, and leaves out blank nodes, so that LIMIT has no choice to make. */
  #ordering(names: string[]) {
    const chance = this.#chance;
    const keys = names.flatMap((name) => [`STR(${name})`, `STR(DATATYPE(${name}))`]);
    return {
      filter: `FILTER(${names.map((name) => `!COALESCE(isBlank(${name}), false)`).join(" && ")})`,
      modifiers: `ORDER BY ${keys.map((key) => `${chance.pick(["ASC", "DESC"])}(${key})`).join(" ")} LIMIT ${1 + chance.below(6)} OFFSET ${chance.pick([0, 0, 1, 2])}`,
      sortedBy: names.map((name) => name.slice(1)),
    };
  }

  #sliced(query: string, names: string[], from: string): Request {
    const { filter, modifiers, sortedBy } = this.#ordering(names);
    return { text: `SELECT * ${from}{ { SELECT ${query.replace(from, "")} } ${filter} } ${modifiers}`, sortedBy };
  }

  #slicedAtOnce(query: string, names: string[], pattern: string): Request {
    const { filter, modifiers, sortedBy } = this.#ordering(names);
    return { text: `SELECT ${query.replace(pattern, () => `{ ${pattern} ${filter} }`)} ${modifiers}`, sortedBy };
  }
}
