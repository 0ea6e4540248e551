import type { Evaluation, Scores } from "../options.ts";
import { drawCurves } from "./curves.ts";
import { Outcome } from "./rounds.ts";

const CURVE_POINTS = 200;

/** `area` is the sum, over the verifications, of the pairs found so far. What there was none of to find is all found. */
function scoresOf(found: number, area: number, verifications: number, qualifying: number): Scores {
  const possible = verifications * Math.min(qualifying, verifications);
  return {
    recall: qualifying > 0 ? found / qualifying : 1,
    precision: verifications > 0 ? found / verifications : 0,
    progressiveRecall: possible > 0 ? area / possible : 0,
  };
}

/** Scores an order of outcomes, given how many of all the candidates qualify. */
export function evaluate(outcomes: Uint8Array, qualifying: number, candidates: number, method: string): Evaluation {
  const verifications = outcomes.length;
  const step = Math.ceil(verifications / CURVE_POINTS);
  const curve: Evaluation["curve"] = [[0, 0]];
  let [found, area, bestArea] = [0, 0, 0];
  for (let done = 1; done <= verifications; done++) {
    if (outcomes[done - 1] === Outcome.qualified) found++;
    area += found;
    bestArea += Math.min(done, qualifying);
    if (done % step === 0 || done === verifications) curve.push([done, found]);
  }
  return {
    ...scoresOf(found, area, verifications, qualifying),
    qualifying,
    optimum: scoresOf(Math.min(verifications, qualifying), bestArea, verifications, qualifying),
    curve,
    svg: drawCurves(curve, qualifying, candidates, method),
  };
}
