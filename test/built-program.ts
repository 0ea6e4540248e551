import { join } from "node:path";

/** The command as users get it. `npm test` and `npm run conformance` build it first. */
export const PROGRAM = join(import.meta.dirname, "../dist/cli/periplus.cjs");
