// One trial: a dataset in each layout, then rounds of queries with updates in between.

import { json } from "node:stream/consumers";
import { factory } from "../../../index.ts";
import { LAYOUTS } from "../../../storage/index.ts";
import { FINELY_DIVIDED, PREFIXES, PROLOGUE, removeTestStore, storeWith } from "../test-store.ts";
import { Chance } from "./chance.ts";
import { randomQuads } from "./datasets.ts";
import { linesOfQuads, linesOfRows, Oracle } from "./oracle.ts";
import { type Request, RequestWriter } from "./queries.ts";

const ROUNDS = 4;
/** A larger answer takes long to compare and tells no more. */
const MOST_SOLUTIONS = 3000;

const AS_IF_LARGE = { largeTable: 0, keysPassedOn: 0, manyComparisons: 0, entriesANode: 0 };
const SETTINGS = [
  {},
  { optimisations: { planner: false } },
  { asText: true, thresholds: { manyNodeRows: 0 } },
  { thresholds: AS_IF_LARGE },
  { thresholds: { ...AS_IF_LARGE, fewSolutions: 2, fewSteps: 0 } },
];

export interface Outcome {
  /** What to run again to see it. */
  label: string;
  actual: string[];
  expected: string[];
}

function linesOfAnswer(answer, { text, sortedBy }: Request): string[] {
  if (typeof answer === "boolean") return [String(answer)];
  if (text.startsWith("CONSTRUCT")) return linesOfQuads(answer);
  const lines = linesOfRows(
    answer.map((solution) => (solution instanceof Map ? [...solution] : Object.entries(solution))),
  );
  return sortedBy ? lines : lines.sort();
}

/** Read twice, since only a second query has its result put together from cached blocks. */
async function solutionsInText(result) {
  await json(result.serialize("json"));
  const termOf = ({ type, value, datatype, "xml:lang": language }) => {
    if (type !== "literal") return type === "uri" ? factory.namedNode(value) : factory.blankNode(value);
    return factory.literal(value, language ?? (datatype && factory.namedNode(datatype)));
  };
  const { results } = await json(result.serialize("json"));
  return results.bindings.map((row) => new Map(Object.entries(row).map(([name, term]) => [name, termOf(term)])));
}

async function answerOf(store, request: Request, setting): Promise<string[]> {
  const { text, unionDefaultGraph } = request;
  try {
    const result = await store.query(text, { prefixes: PREFIXES, unionDefaultGraph, ...setting });
    if (setting.asText && result.form === "select") return linesOfAnswer(await solutionsInText(result), request);
    return linesOfAnswer(result.form === "ask" ? result.value : await result.toArray(), request);
  } catch (error) {
    return [String(error)];
  }
}

export async function* patternsTrial(seed: number, queries: number): AsyncGenerator<Outcome> {
  const chance = new Chance(seed);
  const bothForms = (write) => {
    const requestSeed = chance.below(2 ** 31);
    return [false, true].map((forOracle) => write(new RequestWriter(requestSeed, forOracle)));
  };
  const data = randomQuads(chance, 40 + chance.below(60), chance.happens(0.7));
  const oracle = new Oracle();
  oracle.load(data);
  const stores = [];
  for (const layout of LAYOUTS) stores.push(await storeWith(data, { layout, ...FINELY_DIVIDED }));

  for (let number = 1; number <= queries; number++) {
    const [ours, theirs] = bothForms((writer) => writer.query());
    const expected = linesOfAnswer(oracle.query(theirs), theirs);
    for (const [at, setting] of expected.length > MOST_SOLUTIONS ? [] : SETTINGS.entries()) {
      const turn = (number + at) % LAYOUTS.length;
      const label = `Seed ${seed}, ${LAYOUTS[turn]}, ${JSON.stringify({ ...setting, ...ours, text: undefined })}\n${ours.text}`;
      yield { label, actual: await answerOf(stores[turn], ours, setting), expected };
    }
    if (number % Math.ceil(queries / ROUNDS) > 0) continue;
    for (const [update, sameUpdate] of chance.several(2, 2, () => bothForms((writer) => writer.update()))) {
      oracle.update(sameUpdate);
      const setting = chance.pick(SETTINGS);
      for (const store of stores) {
        await store.update(PROLOGUE + update, setting);
        const [actual, expected] = [await store.export().toArray(), oracle.quads()].map(linesOfQuads);
        yield { label: `Seed ${seed}, after\n${update}`, actual, expected };
      }
    }
    if (chance.happens(0.1)) await chance.pick(stores).compact();
  }
  for (const store of stores) await removeTestStore(store);
}
