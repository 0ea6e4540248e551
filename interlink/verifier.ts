import { distanceJudge, type IntList, type Judge, matrixOf, Refiner } from "../geometry/index.ts";
import { PairWriter, type SampledPairs } from "../loader/index.ts";
import type { Candidates } from "./candidates.ts";
import type { Criteria } from "./plan.ts";
import { inverseOf, NEAR, relationsOf } from "./relations.ts";

/** What tasks have found. */
export interface Findings {
  /** Pairs of features, with a bit for each of their relations. */
  files: SampledPairs[];
  verifications: number;
  qualifying: number;
  failures: number;
  examples: { source: number; target: number; reason: string }[];
  tasks: number;
}

const MAX_EXAMPLES = 10;

export function uniteFindings(parts: readonly Findings[]): Findings {
  const sum = (field: "verifications" | "qualifying" | "failures" | "tasks") =>
    parts.reduce((total, part) => total + part[field], 0);
  return {
    files: parts.flatMap((part) => part.files),
    verifications: sum("verifications"),
    qualifying: sum("qualifying"),
    failures: sum("failures"),
    examples: parts.flatMap((part) => part.examples).slice(0, MAX_EXAMPLES),
    tasks: sum("tasks"),
  };
}

/** A pair's verdict is the set of its relations that are wanted, all from one matrix. */
function judgeOf({ relations, distance, isSelfLink }: Criteria): Judge {
  const wanted = isSelfLink ? relations | inverseOf(relations) : relations;
  const topology: Judge["ofPair"] = (a, b) => {
    const crs = a.crsWith(b);
    const source = a.inCrs(crs);
    const target = b.inCrs(crs);
    return source.boxMeets(target) ? relationsOf(matrixOf(source, target)) : 0;
  };
  if (!distance)
    return { ofPair: (a, b) => topology(a, b) & wanted, ofMatrix: (matrix) => relationsOf(matrix) & wanted };
  const nearness = distanceJudge({ kind: "distance", ...distance, inclusive: true });
  return {
    ofPair(a, b) {
      const found = wanted === NEAR ? 0 : topology(a, b);
      return found !== 0 || nearness.ofPair(a, b) !== 0 ? (found & wanted) | NEAR : 0;
    },
  };
}

/** Verifies one task's candidates, and writes the links that they give. Without an output it only counts. */
export class Verifier {
  readonly #findings: Findings = { ...uniteFindings([]), tasks: 1 };
  readonly #output: string | undefined;
  #file: PairWriter | undefined;

  constructor(output?: string) {
    this.#output = output;
  }

  /** Gives the function that verifies a row of the driving side against rows of the other. */
  open(candidates: Candidates, onQualified?: (sourceRow: number, targetRow: number) => void) {
    const { source, target, sourceDrives, criteria } = candidates;
    const findings = this.#findings;
    const refiner = new Refiner(source.set, target.set, sourceDrives, judgeOf(criteria), {
      emit: (sourceRow, targetRow, bits) => {
        findings.qualifying++;
        onQualified?.(sourceRow, targetRow);
        if (this.#output !== undefined) this.#link(candidates, sourceRow, targetRow, bits, this.#output);
      },
      onFailure: (sourceRow, targetRow, reason) => {
        if (++findings.failures > MAX_EXAMPLES) return;
        const [s, t] = [source.starts[sourceRow], target.starts[targetRow]];
        findings.examples.push({ source: source.features[s], target: target.features[t], reason });
      },
    });
    return (row: number, others: IntList): void => {
      findings.verifications += others.length;
      refiner.refine(row, others);
    };
  }

  finish(): Findings {
    return { ...this.#findings, files: this.#file ? [this.#file.close()] : [] };
  }

  #link(candidates: Candidates, sourceRow: number, targetRow: number, bits: number, output: string): void {
    const { source, target, criteria } = candidates;
    // The members of one row meet each other in both orders anyway.
    const mirrors = criteria.isSelfLink && source.firstRid + sourceRow !== target.firstRid + targetRow;
    const forward = bits & criteria.relations;
    const backward = mirrors ? inverseOf(bits) & criteria.relations : 0;
    for (let s = source.starts[sourceRow]; s < source.starts[sourceRow + 1]; s++) {
      for (let t = target.starts[targetRow]; t < target.starts[targetRow + 1]; t++) {
        if (!candidates.suits(s, t)) continue;
        if (forward !== 0) this.#write(source.features[s], target.features[t], forward, output);
        if (backward !== 0) this.#write(target.features[t], source.features[s], backward, output);
      }
    }
  }

  #write(subject: number, object: number, bits: number, output: string): void {
    this.#file ??= new PairWriter(output);
    this.#file.add(subject, object, bits);
  }
}
