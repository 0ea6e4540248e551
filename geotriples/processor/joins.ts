import { initGeometry } from "../../geometry/index.ts";
import { readParquet, type Session, sql, withTaskSession } from "../../storage/index.ts";
import type { Expression } from "../mapping/model.ts";
import type { Problems } from "../problems.ts";
import { Compiler } from "./expressions.ts";
import { joinInMemory } from "./join-in-memory.ts";
import { type JoinJob, type PairTest, type TestCompiler, textRows } from "./join-job.ts";
import { type SideName, unpackValues, valuesOfSide } from "./join-sides.ts";
import type { LineSink } from "./line-sink.ts";
import { listOf, type Records, type RunSettings, type Value } from "./records.ts";
import { guarded } from "./terms.ts";

function compileTests(tests: Expression[], job: JoinJob, settings: RunSettings, problems: Problems): PairTest {
  const current: Record<SideName, Value[]> = { child: [], parent: [] };
  let pair = 0;
  const records = { place: () => ({ source: job.label, unit: "row", line: pair }) } as Records;
  const compiler = new Compiler(records, { dialect: "rml", nulls: [], options: {}, tidy: false }, settings, problems);
  compiler.readSide = (node) => {
    const side = node.kind === "side" ? node.side : "child";
    const at = valuesOfSide(job.tests, side).findIndex((value) => value.node === node);
    return { get: () => current[side][at] };
  };
  const checks = tests.map((test) => guarded(compiler, compiler.compile(test).get));
  return (child, parent) => {
    pair++;
    current.child = child;
    current.parent = parent;
    return checks.every((check) => listOf(check()).includes(true));
  };
}

export async function runJoin(job: JoinJob, settings: RunSettings, problems: Problems, sink: LineSink): Promise<void> {
  if (job.tests.length > 0) await initGeometry();
  await withTaskSession((session) =>
    (job.bucket ? joinOnKeys : joinInMemory)(session, job, sink, (tests) =>
      compileTests(tests, job, settings, problems),
    ),
  );
}

async function joinOnKeys(session: Session, job: JoinJob, sink: LineSink, compile: TestCompiler): Promise<void> {
  const [index, count] = job.bucket ?? [0, 1];
  const share = (files: string[]) =>
    sql`(SELECT DISTINCT * FROM ${readParquet(files)} WHERE hash(key) % ${count} = ${index})`;
  const query = sql`
    SELECT child.head || parent.head || child.tail, child.tested, parent.tested
    FROM ${share(job.children)} AS child JOIN ${share(job.parents)} AS parent USING (key)`;
  const passes = compile(job.tests);
  for await (const rows of textRows(session, query)) {
    for (const [line, child, parent] of rows) {
      if (job.tests.length === 0 || passes(unpackValues(child), unpackValues(parent))) sink.add(line);
    }
  }
}
