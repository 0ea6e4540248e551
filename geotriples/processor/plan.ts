import { mappingError } from "../mapping/mapping-graph.ts";
import {
  type Expression,
  isLink,
  type Link,
  type LogicalSource,
  type Mapping,
  type StatementMap,
  type TriplesMap,
} from "../mapping/model.ts";
import { DEFAULT_GRAPHS } from "../mapping/namespaces.ts";
import type { Run } from "../run.ts";
import type { Job } from "./jobs.ts";
import type { JoinJob } from "./join-job.ts";
import { extractSide, type SideName, valuesOfSide } from "./join-sides.ts";
import type { RowJob, RowStatement } from "./map-rows.ts";
import { bytesOfPart, type Part, type RunSettings } from "./records.ts";
import { isRowNumber, unquoted } from "./table-records.ts";

/** The jobs that carry out one mapping. */
export interface Plan {
  label: string;
  jobs: Job[];
  prefixes: Record<string, string>;
  namesGraphs: boolean;
  /** The class of a generated mapping whose IRIs hold no digest of the data. */
  fixedClass?: string;
}

/** Gives the same array for sources that have the same records. */
export type PartsOf = (source: LogicalSource) => Promise<Part[]>;

/** So many rows of both sides make one job of a join on keys. */
const ROWS_PER_BUCKET = 500_000;

export async function planMapping(mapping: Mapping, partsOf: PartsOf, run: Run): Promise<Plan> {
  const { maps, label, prefixes } = mapping;
  const settings = run.settingsFor(mapping);
  const parts = new Map<TriplesMap, Part[]>();
  for (const map of maps) parts.set(map, await partsOf(map.source));
  const planner = new JoinPlanner(parts, settings, run);
  const groups = new Map<Part[], RowJob["maps"]>();
  const joins: JoinJob[] = [];
  for (const [map, own] of parts) {
    const statements: RowStatement[] = [];
    for (const statement of map.statements) {
      const { object } = statement;
      if (!isLink(object)) statements.push({ ...statement, object });
      else if (staysInRow(object, own, parts.get(maps[object.parent])))
        statements.push({ ...statement, object: maps[object.parent].subject });
      else joins.push(...(await planner.plan(map, statement, object, maps[object.parent])));
    }
    groups.set(own, [...(groups.get(own) ?? []), { subject: map.subject, statements }]);
  }
  const rows = [...groups].flatMap(([own, group]) =>
    own.map((part): Job => ({ work: { kind: "rows", part, maps: group }, settings, bytes: bytesOfPart(part) })),
  );
  const graphs = maps.flatMap(({ statements }) => statements.flatMap((statement) => statement.graphs));
  const namesGraphs = graphs.some(({ value }) => value.kind !== "constant" || !DEFAULT_GRAPHS.includes(value.value));
  return { label, prefixes, namesGraphs, jobs: [...rows, ...joins.map((work) => ({ work, settings, bytes: 0 }))] };
}

/** Whether each row joins only itself, as a feature does its geometry in GeoTriples' mappings. */
function staysInRow({ keys, tests }: Link, child: Part[], parent: Part[] | undefined): boolean {
  const [first] = child;
  const isSynthetic = (key: Expression) =>
    key.kind === "reference" &&
    isRowNumber(key.reference) &&
    !(
      "table" in first &&
      first.table.columns.some(({ name }) => name.toLowerCase() === unquoted(key.reference).toLowerCase())
    );
  return (
    child === parent && tests.length === 0 && keys.every((key) => isSynthetic(key.child) && isSynthetic(key.parent))
  );
}

/** An `equi` of the two sides is a key, which SQL can hash. */
function withEqualitiesAsKeys(link: Link): Link {
  const keys = [...link.keys];
  const tests = link.tests.filter((test) => {
    if (test.kind !== "call" || test.name !== "equi" || test.arguments.some(({ kind }) => kind !== "side")) return true;
    const [child, parent] = (["child", "parent"] as const).map((side) => valuesOfSide([test], side)[0]?.value);
    const canonical = (value: Expression): Expression => ({ kind: "call", name: "canonical", arguments: [value] });
    if (child && parent) keys.push({ child: canonical(child), parent: canonical(parent) });
    return !(child && parent);
  });
  return { ...link, keys, tests };
}

class JoinPlanner {
  readonly #parts: Map<TriplesMap, Part[]>;
  readonly #settings: RunSettings;
  readonly #run: Run;

  constructor(parts: Map<TriplesMap, Part[]>, settings: RunSettings, run: Run) {
    this.#parts = parts;
    this.#settings = settings;
    this.#run = run;
  }

  async plan(child: TriplesMap, statement: StatementMap, given: Link, parent: TriplesMap): Promise<JoinJob[]> {
    const link = withEqualitiesAsKeys(given);
    const label = `the join of ${child.name} and ${parent.name}`;
    if (link.keys.length + link.tests.length === 0)
      throw mappingError(`${label} needs a join condition, since their sources differ`);
    const children = await this.#extract(child, "child", link, statement);
    const parents = await this.#extract(parent, "parent", link);
    if (children.rows === 0 || parents.rows === 0) return [];
    const job: JoinJob = { kind: "join", label, children: children.files, parents: parents.files, tests: link.tests };
    if (link.keys.length === 0) return children.files.map((file) => ({ ...job, children: [file] }));
    const count = Math.ceil((children.rows + parents.rows) / ROWS_PER_BUCKET);
    return Array.from({ length: count }, (_, index) => ({ ...job, bucket: [index, count] }));
  }

  async #extract(map: TriplesMap, side: SideName, { keys, tests }: Link, statement?: StatementMap) {
    const common = {
      settings: this.#settings,
      side,
      subject: map.subject,
      statement,
      keys: keys.map((key) => key[side]),
      tests,
    };
    const inputs = (this.#parts.get(map) ?? []).map((part) => ({ ...common, part, output: this.#run.scratchPath() }));
    const outcomes = await this.#run.runAll(extractSide, inputs);
    // Remarks are left to the job that reads the same rows.
    for (const { problems } of outcomes) this.#run.skip(problems.skipped);
    const files = inputs.filter((_, at) => outcomes[at].rows > 0).map(({ output }) => output);
    return { files, rows: outcomes.reduce((sum, { rows }) => sum + rows, 0) };
  }
}
