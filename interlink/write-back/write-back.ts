import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { type LoadSettings, loadPairs, loadSources, rdfSource, type SortedPairs } from "../../loader/index.ts";
import type { Session, Transaction } from "../../storage/index.ts";
import { type LinkTable, linkLines } from "../link-table.ts";
import type { WriteReport } from "../options.ts";
import type { LinkPlan } from "../plan.ts";
import { LINK_PROPERTIES } from "../relations.ts";
import { describeRun, linksetOf, type Totals } from "./linkset.ts";
import { saveRecord } from "./records.ts";
import { retireEarlierRun } from "./replacement.ts";

export interface Links extends Totals {
  table: LinkTable;
  /** What is known of the table's files of pairs. */
  sorted: SortedPairs[];
  /** The ids of both sides are the store's own. */
  areStored: boolean;
  objectsMayHaveGeometries: boolean;
}

/** Makes the graph hold the links and their description, in place of those of the run before. */
export async function writeBack(
  transaction: Transaction,
  session: Session,
  plan: LinkPlan,
  links: Links,
  loading: LoadSettings,
): Promise<{ written: WriteReport; obsolete: string[] }> {
  const { graph } = plan;
  const linkset = linksetOf(plan);
  const record = await saveRecord(transaction.snapshot, links.table, links.sorted);
  const { obsolete, ...replaced } = await retireEarlierRun(transaction, session, { linkset, graph }, record);
  const load = async (lines: Iterable<string> | AsyncIterable<Uint8Array>, settings: LoadSettings) => {
    const path = join(transaction.scratchFolder(), "links.nt");
    await pipeline(lines, createWriteStream(path));
    const source = await rdfSource({ path, label: "the links", format: "nt", graph, sharesBlankNodes: true });
    return (await loadSources(transaction, [source], settings)).added;
  };
  const earlier = transaction.snapshot;
  // The description comes first, since it gives the graph and the properties their ids.
  await load([describeRun(plan, links, record.name)], { ...loading, onProgress: undefined });
  const { objectsMayHaveGeometries } = links;
  const pairs = { files: links.sorted, predicates: LINK_PROPERTIES, graph, earlier, objectsMayHaveGeometries };
  const added = links.areStored
    ? await loadPairs(transaction, session, pairs, loading)
    : await load(linkLines(session, record, false), loading);
  return { written: { graph, linkset, added, ...replaced }, obsolete };
}
