import { createRequire } from "node:module";
import { Command } from "commander";
import { addBackup } from "./commands/backup.ts";
import { addCheck } from "./commands/check.ts";
import { addCompact } from "./commands/compact.ts";
import { addDemo } from "./commands/demo.ts";
import { addExport } from "./commands/export.ts";
import { addGeoTriplesCommands } from "./commands/geotriples-aliases.ts";
import { addInfo } from "./commands/info.ts";
import { addLink } from "./commands/link.ts";
import { addLoad } from "./commands/load.ts";
import { addMapping } from "./commands/mapping.ts";
import { addQuery } from "./commands/query.ts";
import { addServe } from "./commands/serve.ts";
import { addTransform } from "./commands/transform.ts";
import { addUpdate } from "./commands/update.ts";
import { addWorker } from "./commands/worker.ts";
import { examples } from "./flags.ts";

/** Each imports the library only when it runs, so that --help is instant. */
const COMMANDS = [
  addLoad,
  addQuery,
  addUpdate,
  addServe,
  addMapping,
  addTransform,
  addLink,
  addWorker,
  addInfo,
  addCheck,
  addBackup,
  addCompact,
  addExport,
  addDemo,
  addGeoTriplesCommands,
];

export function createProgram(): Command {
  const { version, description } = createRequire(import.meta.url)("periplus/package.json");
  const program = new Command("periplus")
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError("(add --help for the flags and examples)");
  for (const add of COMMANDS) add(program);
  return program.addHelpText(
    "after",
    examples(
      "periplus demo",
      "periplus load places places.ttl",
      "periplus query places 'SELECT * { ?s ?p ?o } LIMIT 10'",
      "periplus serve places",
    ),
  );
}
