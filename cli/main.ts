import { CommanderError } from "commander";
import { createProgram } from "./program.ts";

const FAILURE = 1;
const WRONG_USAGE = 2;

// A reader that has seen enough, as in `| head`, is no failure. Whoever is writing learns of it from the write.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = await report(error);
}

/** Tells the user what went wrong, and gives the exit code. */
async function report(error: unknown): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  const { PeriplusError } = await import("../rdf/index.ts");
  const { printable } = await import("./wording.ts");
  if (error instanceof PeriplusError || (error instanceof Error && "syscall" in error)) {
    console.error(`error: ${printable(error.message)}`);
    return error instanceof PeriplusError && error.code === "usage" ? WRONG_USAGE : FAILURE;
  }
  console.error("error: Periplus has met a defect of its own.", error);
  return FAILURE;
}
