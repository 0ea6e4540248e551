import type { LoadSettings } from "../loader/index.ts";
import type { FeatureCounts, FeatureRequest, FoundFeatures, QueryEngine } from "../query/index.ts";
import { isAbsoluteIri, PeriplusError } from "../rdf/index.ts";
import { dictionaryFiles, type Session, type Snapshot, StoreFolder, Transaction } from "../storage/index.ts";
import { type FileReading, readingOf, withOwnIris } from "./file-sides.ts";
import type { FileSide, Side } from "./options.ts";
import { type Part, writeParts } from "./parts.ts";
import type { LinkPlan } from "./plan.ts";
import { expandIri, identityOf, requestFor } from "./side-query.ts";

/** What a store lends to a run. */
export interface LinkHost {
  engine: QueryEngine;
  loading: LoadSettings;
  load(into: Transaction, file: string, options: FileReading["options"]): Promise<void>;
}

export interface SideSetting extends LinkHost {
  transaction: Transaction;
  session: Session;
  plan: LinkPlan;
  scratchPath(): string;
}

export interface OpenSide extends Pick<FoundFeatures, "repeats" | "mayOwnLiterals"> {
  parts: Part[];
  counts: FeatureCounts;
  /** Parquet files of (id, text) that name its features. */
  dictionary: string[];
  /** Its ids are the store's own. */
  isStored: boolean;
  /** Of the tables that its geometries lie in. */
  bytes: number;
}

/** The source, and the target if there is one. Stored sides are solved together, but a load wants all the memory. */
export async function openSides(setting: SideSetting): Promise<OpenSide[]> {
  const { source, target } = setting.plan;
  const first = openSide(setting, source, "source");
  if (!target) return [await first];
  if ("file" in source || "file" in target) await first;
  const both = [first, openSide(setting, target, "target")];
  // Neither may still be writing scratch files when the other's failure ends the transaction.
  await Promise.allSettled(both);
  return Promise.all(both);
}

async function openSide(setting: SideSetting, side: Side, role: string): Promise<OpenSide> {
  const open = "file" in side ? await openFile(setting, side) : await openStored(setting, side);
  const { features, withoutTime } = open.counts;
  if (features > 0) return open;
  // Most likely a name is mistyped, and that must not pass for a result.
  const [kind, value] = identityOf(side);
  const lack = withoutTime > 0 ? `a time in ${side.timeProperty ?? "?time"}` : "a geometry";
  const isUnknown = kind === "class" && withoutTime + open.counts.withoutGeometry === 0;
  const hint = isUnknown ? ": the store has no such class or graph, so check its spelling and letter case" : "";
  throw new PeriplusError("input", `No feature of the ${role} ${kind} ${value} has ${lack}${hint}`);
}

/** An IRI that turns out to be no class may be a graph. */
async function openStored(setting: SideSetting, side: Exclude<Side, FileSide>): Promise<OpenSide> {
  const open = await solve(setting, setting.transaction, requestFor(side, setting.plan.graph), side);
  const { features, withoutGeometry, withoutTime } = open.counts;
  if (!("class" in side) || features + withoutGeometry + withoutTime > 0) return open;
  return openStored(setting, { graph: side.class, timeProperty: side.timeProperty });
}

async function openFile(setting: SideSetting, side: FileSide & Side): Promise<OpenSide> {
  const { transaction, session } = setting;
  const folder = new StoreFolder(transaction.scratchFolder());
  folder.create();
  // It is never committed: nobody else reads it.
  const draft = new Transaction(folder.latest(), transaction.signal);
  const reading = await readingOf(side, transaction.scratchFolder());
  await setting.load(draft, side.file, reading.options);
  const timing = { timeProperty: side.timeProperty ?? reading.timeProperty, timeFormat: reading.timeFormat };
  const open = await solve(setting, draft, reading.request, timing);
  const { idPrefix } = reading;
  const renames = idPrefix !== undefined && open.counts.features > 0;
  const dictionary = renames
    ? await withOwnIris(session, open.dictionary, idPrefix, setting.scratchPath())
    : open.dictionary;
  return { ...open, dictionary };
}

async function solve(
  { engine, plan, transaction, scratchPath }: SideSetting,
  holder: Transaction,
  request: FeatureRequest,
  { timeProperty, timeFormat: format }: Pick<FileReading, "timeProperty" | "timeFormat">,
): Promise<OpenSide> {
  const { snapshot } = holder;
  const { prefixes, rdfs, criteria } = plan;
  const property = timeProperty && propertyNamed(snapshot, expandIri(timeProperty, prefixes));
  const sparql = property && `SELECT ?feature ?time { ?feature <${property}> ?time }`;
  const time = criteria.margin === undefined ? undefined : { sparql, format };
  // Query rewriting would make up a triple for every related pair wherever the property is a variable.
  const options = { prefixes, rdfs, unionDefaultGraph: true, rewrite: request.graph === undefined };
  return engine.features(holder, { ...request, time }, options, async (found) => {
    const { features, withoutGeometry, withoutTime, invalid, unusable, repeats, mayOwnLiterals } = found;
    const parts = await writeParts(snapshot, found, scratchPath);
    const files = snapshot.geometryFiles().filter((file) => parts.some((part) => part.firstRid === file.rids[0]));
    return {
      parts,
      counts: { features, withoutGeometry, withoutTime, invalid, unusable },
      repeats,
      mayOwnLiterals,
      dictionary: dictionaryFiles(snapshot).map((file) => snapshot.pathOf(file)),
      isStored: holder === transaction,
      bytes: files.reduce((sum, file) => sum + file.bytes, 0),
    };
  });
}

/** An IRI; or the last part of one, such as the name of the column that a property was made from. */
function propertyNamed(snapshot: Snapshot, name: string): string {
  if (isAbsoluteIri(name)) return name;
  const bare = (text: string) => text.toLowerCase().replace(/^.*[#/:]|[^\p{L}\p{N}]/gu, "");
  const matches = snapshot.predicates().flatMap(({ iri }) => (bare(iri) === bare(name) ? [iri] : []));
  if (matches.length === 1) return matches[0];
  const problem = matches.length === 0 ? "No property is" : `Several properties (${matches.join(", ")}) are`;
  throw new PeriplusError("input", `${problem} called ${name}: give the time property's IRI`);
}
