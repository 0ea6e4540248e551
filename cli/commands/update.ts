import type { Command } from "commander";
import type { ResourceOptions } from "../../index.ts";
import { examples, quietFlag, withResourceFlags } from "../flags.ts";
import { sparqlText } from "../input.ts";
import { type QueryFlags, queryOptionsOf, withQueryFlags } from "../query-flags.ts";
import { withNewOrOldStore, withStore } from "../store-session.ts";
import { counted, printWarning } from "../wording.ts";

interface Flags extends QueryFlags, ResourceOptions {
  file?: string;
  create?: boolean;
  quiet?: boolean;
}

export function addUpdate(program: Command): void {
  const command = program
    .command("update")
    .summary("change a store with SPARQL Update")
    .description("Run a SPARQL Update request. All its operations are one commit.")
    .argument("<store>", "the store's folder")
    .argument("[sparql]", "the request; without it or --file, standard input")
    .option("-f, --file <file>", "read the request from a file")
    .option("--create", "make the store if there is none")
    .addOption(quietFlag())
    .addHelpText(
      "after",
      examples(
        `periplus update places 'INSERT DATA { <http://example.org/athens> rdfs:label "Athens" }'`,
        "periplus update places --file corrections.ru",
      ),
    )
    .action(update);
  withResourceFlags(withQueryFlags(command));
}

async function update(path: string, argument: string | undefined, flags: Flags, command: Command): Promise<void> {
  const sparql = await sparqlText(command, argument, flags.file);
  const options = await queryOptionsOf(flags);
  const open = flags.create ? withNewOrOldStore : withStore;
  const { inserted, deleted } = await open(path, flags, (store, signal) =>
    store.update(sparql, { ...options, signal, onWarning: printWarning }),
  );
  if (!flags.quiet) console.error(`Inserted ${counted(inserted, "triple")} and deleted ${counted(deleted, "triple")}.`);
}
