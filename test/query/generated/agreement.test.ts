// Generated queries must get the answers that oxigraph gives. For a longer run, or other cases:
// PERIPLUS_SEED=100 PERIPLUS_TRIALS=20 npx vitest run test/query/generated
import { afterAll, describe, expect, it } from "vitest";
import { removeTestStores } from "../test-store.ts";
import { expressionsTrial } from "./expressions-trial.ts";
import { FORMS } from "./function-forms.ts";
import { type Outcome, patternsTrial } from "./patterns-trial.ts";

const FIRST_SEED = Number(process.env.PERIPLUS_SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.PERIPLUS_TRIALS ?? 1) }, (_, at) => FIRST_SEED + at);

afterAll(removeTestStores);

async function expectAgreement(outcomes: AsyncIterable<Outcome>) {
  let answered = 0;
  for await (const { label, actual, expected } of outcomes) {
    expect(actual, label).toEqual(expected);
    if (expected.length > 0) answered++;
  }
  expect(answered).toBeGreaterThan(20);
}

describe.for(SEEDS)("with the seed %i, oxigraph agrees", (seed) => {
  it("on patterns, modifiers and updates", () => expectAgreement(patternsTrial(seed, 48)));
  it("on every function", () => expectAgreement(expressionsTrial(seed, FORMS.length)));
});
