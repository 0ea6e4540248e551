import type { Command } from "commander";
import type { CompactOptions, ResourceOptions } from "../../index.ts";
import { examples, quietFlag, withArrangementFlags, withResourceFlags } from "../flags.ts";
import { ProgressBar } from "../progress-bar.ts";
import { withStore } from "../store-session.ts";
import { counted, sizeText } from "../wording.ts";

interface Flags extends ResourceOptions, Pick<CompactOptions, "layout" | "curve" | "timeProperty"> {
  quiet?: boolean;
}

export function addCompact(program: Command): void {
  const command = program
    .command("compact")
    .summary("merge a store's segments and cluster it anew")
    .description("Rewrite a store as one segment, without its deleted triples and clustered anew. Readers carry on.")
    .argument("<store>", "the store's folder")
    .addOption(quietFlag())
    .addHelpText("after", examples("periplus compact places", "periplus compact places --layout triples"))
    .action(compact);
  withResourceFlags(withArrangementFlags(command));
}

function compact(path: string, flags: Flags): Promise<void> {
  return withStore(path, flags, async (store, signal) => {
    const { layout, curve, timeProperty } = flags;
    const before = await store.info();
    const bar = new ProgressBar(flags.quiet);
    const after = await bar.during((onProgress) => store.compact({ layout, curve, timeProperty, signal, onProgress }));
    const [from, to] = [before, after].map(
      ({ segments, bytes }) => `${counted(segments, "segment")} of ${sizeText(bytes)}`,
    );
    if (!flags.quiet) console.error(`Compacted ${counted(after.triples, "triple")} from ${from} to ${to}.`);
  });
}
