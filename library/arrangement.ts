import { CURVES } from "../geometry/index.ts";
import { isAbsoluteIri, PeriplusError } from "../rdf/index.ts";
import { type Arrangement, LAYOUTS, type Snapshot } from "../storage/index.ts";

function checkChoice(what: string, chosen: string, choices: readonly string[]): void {
  if (choices.includes(chosen)) return;
  throw new PeriplusError("usage", `There is no ${what} ${chosen}: choose from ${choices.join(", ")}`);
}

/** The snapshot with the given parts of its arrangement changed; the very same one if that changes nothing. */
export function rearranged(snapshot: Snapshot, given: Partial<Arrangement>): Snapshot {
  const before = snapshot.arrangement;
  const { layout = before.layout, curve = before.curve, timeProperty = before.timeProperty } = given;
  checkChoice("layout", layout, LAYOUTS);
  checkChoice("curve", curve, CURVES);
  if (timeProperty !== undefined && !isAbsoluteIri(timeProperty)) {
    throw new PeriplusError("usage", `The time property must be an absolute IRI, not ${JSON.stringify(timeProperty)}`);
  }
  const isSame = layout === before.layout && curve === before.curve && timeProperty === before.timeProperty;
  return isSame ? snapshot : snapshot.withSegments(snapshot.segments, { layout, curve, timeProperty });
}
