/** One Ctrl-C arrives twice under npm, which passes on what it gets. */
const ECHO_MS = 250;

/** The signal aborts at Ctrl-C or SIGTERM, so that the work can tidy up. A second one ends the program at once. */
export async function untilInterrupted<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const { PeriplusError } = await import("../rdf/index.ts");
  const controller = new AbortController();
  const { signal } = controller;
  let firstAt = 0;
  const interrupt = () => {
    if (signal.aborted && Date.now() - firstAt > ECHO_MS) process.exit(1);
    firstAt ||= Date.now();
    controller.abort(new PeriplusError("cancelled", "Cancelled"));
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return work(signal).catch((error) => {
    throw signal.aborted ? signal.reason : error;
  });
}
