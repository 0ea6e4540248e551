import type { Command } from "commander";
import { examples } from "../flags.ts";
import { withStore } from "../store-session.ts";
import { counted, printable, sizeText } from "../wording.ts";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("verify a store's checksums, indexes and linking tables")
    .argument("<store>", "the store's folder")
    .addHelpText("after", examples("periplus check places"))
    .action(async (path: string) => {
      const { files, bytes, problems } = await withStore(path, {}, (store, signal) => store.check({ signal }));
      for (const problem of problems) console.error(printable(problem));
      const verdict = problems.length > 0 ? counted(problems.length, "problem") : "no problems";
      console.log(`Checked ${sizeText(bytes)} in ${counted(files, "file")}: ${verdict}.`);
      if (problems.length > 0) process.exitCode = 1;
    });
}
