// Node runs this file as it is, as a worker process.
import { PeriplusError } from "../../dist/rdf/index.js";
import { defineTask, serveTasks } from "../../dist/workers/index.js";

export const tasks = {
  double: defineTask("sample.double", async (n, context) => {
    context.progress(n);
    return { value: n * 2, pid: process.pid };
  }),
  refuse: defineTask("sample.refuse", async () => {
    throw new PeriplusError("input", "refused");
  }),
  spin: defineTask("sample.spin", async (_, context) => {
    context.progress(0);
    for (;;);
  }),
  die: defineTask("sample.die", async () => process.exit(3)),
};

if (process.argv[1] === import.meta.filename) serveTasks({ sample: async () => Object.values(tasks) });
