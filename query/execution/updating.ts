// https://www.w3.org/TR/sparql11-update/#formalModel

import { randomBytes } from "node:crypto";
import { createWriteStream } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join as joinPath } from "node:path";
import { pipeline } from "node:stream/promises";
import { isDeepStrictEqual } from "node:util";
import {
  deleteRows,
  detectTripleFormat,
  type LoadSettings,
  loadSources,
  type QuadSource,
  rdfSource,
  writeLines,
} from "../../loader/index.ts";
import { messageOf, PeriplusError, RDF_FORMATS, rdfFormatOfMediaType, termToNTriples } from "../../rdf/index.ts";
import { DEFAULT_GRAPH, liveTriples, sql, subquery, TRUE, type Transaction } from "../../storage/index.ts";
import { freshVariable, iri, type Slot, type Triple, triple, variable } from "../algebra.ts";
import type { QueryOptions } from "../options.ts";
import type { GraphName, Modify, Update } from "../syntax/updates.ts";
import { instantiate, materialise, outputQuery, QUAD_PARTS, storedMatches } from "../translator/index.ts";
import { lineColumn } from "./answers.ts";
import type { Execution } from "./execution.ts";
import { inGraph } from "./graph-condition.ts";
import { fetchAllowed } from "./remote.ts";

export interface UpdateReport {
  /** Quads that the store did not hold before their operation. */
  inserted: number;
  deleted: number;
}

/** Gives work an execution on the transaction's snapshot as it is now. */
export type WithExecution = <T>(options: QueryOptions, work: (execution: Execution) => Promise<T>) => Promise<T>;

const ACCEPTED_TYPES = Object.values(RDF_FORMATS)
  .map(({ mediaType }) => mediaType)
  .join(", ");

/** For operations on whole graphs, which see the triples as they are stored. */
const AS_STORED: QueryOptions = { rewrite: false };

/** Deletes all triples of the chosen graphs, and tells how many they were. */
export async function clearGraphs(
  transaction: Transaction,
  { setting }: Execution,
  target: Extract<Update, { kind: "clear" }>["target"],
) {
  const { snapshot, session } = setting;
  if (target === "all") {
    transaction.snapshot = snapshot.withSegments([]);
    return snapshot.tripleCount;
  }
  const condition = target === "named" ? sql`g <> ${DEFAULT_GRAPH}` : await inGraph(setting, target.graph);
  return condition ? deleteRows(transaction, session, liveTriples(snapshot, { condition })) : 0;
}

/** Applies the operations of one request, each to what the one before has left. */
export class Updater {
  readonly report: UpdateReport = { inserted: 0, deleted: 0 };
  readonly #transaction: Transaction;
  readonly #loading: LoadSettings;
  readonly #options: QueryOptions;
  readonly #withExecution: WithExecution;

  constructor(transaction: Transaction, loading: LoadSettings, options: QueryOptions, withExecution: WithExecution) {
    this.#transaction = transaction;
    this.#loading = loading;
    this.#options = options;
    this.#withExecution = withExecution;
  }

  async apply(update: Update): Promise<void> {
    switch (update.kind) {
      case "insert":
        return this.#insertData(update.quads);
      case "delete":
        return this.#modify(deletionOf(update.quads), AS_STORED);
      case "modify":
        return this.#modify(
          update,
          deletesJustItsMatches(update) ? { ...this.#options, rewrite: false } : this.#options,
        );
      case "load":
        return this.#silentIf(update.silent, () => this.#load(update.url, update.graph));
      case "create":
        if (update.silent || !(await this.#holdsTriples(update.graph))) return;
        throw new PeriplusError("input", `The graph <${update.graph}> exists already`);
      case "clear":
        return this.#clear(update.target);
      default:
        return this.#transfer(update);
    }
  }

  async #insertData(quads: readonly Triple[]): Promise<void> {
    const scope = `_:b${randomBytes(6).toString("hex")}_`;
    const written = (slot?: Slot) =>
      slot?.kind === "constant" ? termToNTriples(slot.term) : slot ? scope + slot.name : "";
    const statements = quads.map(
      ({ subject, predicate, object, graph }) => `${[subject, predicate, object, graph].map(written).join(" ")} .\n`,
    );
    const path = this.#scratchFile();
    await writeFile(path, statements.join(""));
    await this.#insertLines(path);
  }

  async #modify({ pattern, dataset, deletions, insertions }: Modify, options: QueryOptions): Promise<void> {
    const path = await this.#withExecution(options, async (execution) => {
      const { session, snapshot } = execution.setting;
      const { context, relation } = await execution.solve({
        pattern,
        dataset,
        template: [...deletions, ...insertions],
      });
      // Both templates, and each triple of one, must see the very same solutions.
      const solutions =
        insertions.length > 0 ? await materialise(context, "Solutions of an update", relation) : relation;
      const inserted = await instantiate(context, solutions, insertions, true);
      const lines = inserted.rows > 0 ? this.#scratchFile() : undefined;
      if (lines)
        await writeLines(session, outputQuery({ ...inserted, order: undefined }, QUAD_PARTS, lineColumn), lines);
      const named = deletions.flatMap(({ predicate }) => (predicate.kind === "constant" ? [predicate.term.value] : []));
      const predicates =
        named.length < deletions.length
          ? undefined
          : [...new Set(named)].flatMap((name) => snapshot.predicateId(name) ?? []);
      const deleted = await storedMatches(context, await instantiate(context, solutions, deletions, false), predicates);
      if (deleted) this.report.deleted += await deleteRows(this.#transaction, session, deleted);
      return lines;
    });
    if (path) await this.#insertLines(path);
  }

  async #insertLines(path: string): Promise<void> {
    const source = await rdfSource({ path, label: "the quads to insert", format: "nq", sharesBlankNodes: true });
    await this.#insert(source);
  }

  async #insert(source: QuadSource): Promise<void> {
    const { added, geometries } = await loadSources(this.#transaction, [source], this.#loading);
    this.report.inserted += added;
    for (const { subject, reason } of geometries.examples)
      this.#options.onWarning?.(`The geometry of ${subject}: ${reason}`);
  }

  async #load(url: string, graph: GraphName): Promise<void> {
    const { signal } = this.#transaction;
    const response = await fetchAllowed(
      url,
      { headers: { accept: ACCEPTED_TYPES }, signal },
      this.#options.allowedUrls ?? [],
    );
    const path = this.#scratchFile();
    await pipeline(response.body ?? [], createWriteStream(path)).catch((error) => {
      throw new PeriplusError("input", `Cannot fetch <${url}>: ${messageOf(error)}`);
    });
    const format =
      rdfFormatOfMediaType(response.headers.get("content-type") ?? "") ?? (await detectTripleFormat(path, url));
    if (!format) throw new PeriplusError("input", `<${url}> is not RDF`);
    const source = await rdfSource({ path, label: url, format, base: url, graph: graph ?? undefined });
    await this.#insert(source);
  }

  async #clear(target: Parameters<typeof clearGraphs>[2]): Promise<void> {
    this.report.deleted += await this.#withExecution(AS_STORED, (execution) =>
      clearGraphs(this.#transaction, execution, target),
    );
  }

  async #transfer({
    kind,
    silent,
    source,
    destination,
  }: Extract<Update, { kind: "add" | "copy" | "move" }>): Promise<void> {
    if (source === destination) return;
    // A graph exists while it has triples. A mistyped source must not wipe out the destination.
    if (source !== null && !(await this.#holdsTriples(source))) {
      if (silent) return;
      throw new PeriplusError("input", `There is no graph <${source}>`);
    }
    if (kind !== "add") await this.#clear({ graph: destination });
    const [s, p, o] = ["s", "p", "o"].map((hint) => variable(freshVariable(hint)));
    const inThe = (graph: GraphName) => triple(s, p, o, graph === null ? undefined : iri(graph));
    await this.#modify(
      { kind: "modify", pattern: inThe(source), deletions: [], insertions: [inThe(destination)] },
      AS_STORED,
    );
    if (kind === "move") await this.#clear({ graph: source });
  }

  #holdsTriples(graph: string): Promise<boolean> {
    return this.#withExecution(AS_STORED, async ({ setting }) => {
      const condition = await inGraph(setting, graph);
      const any =
        condition && sql`SELECT ${TRUE} FROM ${subquery(liveTriples(setting.snapshot, { condition }))} LIMIT 1`;
      return any !== undefined && (await setting.session.rows(any)).length > 0;
    });
  }

  async #silentIf(silent: boolean, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#transaction.signal?.throwIfAborted();
      if (!silent || !(error instanceof PeriplusError)) throw error;
    }
  }

  #scratchFile(): string {
    return joinPath(this.#transaction.scratchFolder(), "quads");
  }
}

/** As in `DELETE WHERE { ?a geo:sfTouches ?b }`, where deriving relations could only find triples that are not there. */
function deletesJustItsMatches({ pattern, deletions, insertions }: Modify): boolean {
  const inputs = pattern.kind === "join" && pattern.filters.length === 0 ? pattern.inputs : [];
  return insertions.length === 0 && deletions.length === 1 && isDeepStrictEqual(inputs, deletions);
}

/** DELETE DATA as VALUES and a template: one for the default graph and one for the named ones. */
function deletionOf(quads: readonly Triple[]): Modify {
  const [s, p, o, g, plain] = ["s", "p", "o", "g", "s"].map((hint) => variable(freshVariable(hint)));
  const term = (slot?: Slot) => (slot?.kind === "constant" ? slot.term : undefined);
  const rows = quads.map(({ subject, predicate, object, graph }) =>
    [graph && subject, predicate, object, graph, graph ? undefined : subject].map(term),
  );
  const [{ predicate } = { predicate: p }] = quads;
  const shared = quads.every((quad) => term(quad.predicate)?.equals(term(predicate))) ? predicate : p;
  const pattern = { kind: "values", variables: [s, p, o, g, plain].map(({ name }) => name), rows } as const;
  return { kind: "modify", pattern, deletions: [triple(s, shared, o, g), triple(plain, shared, o)], insertions: [] };
}
