import { execFileSync } from "node:child_process";
import { join } from "node:path";

/** Tests run the compiled code, which must not be stale when Vitest is called by itself. */
export default function compile() {
  if (["test", "conformance"].includes(process.env.npm_lifecycle_event)) return;
  execFileSync(process.execPath, [join(import.meta.dirname, "../scripts/build.js"), "--no-install"], {
    stdio: "inherit",
  });
}
