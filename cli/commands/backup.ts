import type { Command } from "commander";
import { examples, quietFlag } from "../flags.ts";
import { withStore } from "../store-session.ts";
import { counted, sizeText } from "../wording.ts";

export function addBackup(program: Command): void {
  program
    .command("backup")
    .summary("copy a store while it is in use")
    .description("Copy a store's newest state to a new folder, which is then a store itself. Writers carry on.")
    .argument("<store>", "the store's folder")
    .argument("<folder>", "where the copy goes")
    .addOption(quietFlag())
    .addHelpText("after", examples("periplus backup places /backups/places-monday"))
    .action(async (path: string, folder: string, { quiet }: { quiet?: boolean }) => {
      const { version, triples, bytes } = await withStore(path, {}, (store, signal) =>
        store.backup(folder, { signal }),
      );
      if (!quiet) console.error(`Copied version ${version}: ${counted(triples, "triple")} in ${sizeText(bytes)}.`);
    });
}
