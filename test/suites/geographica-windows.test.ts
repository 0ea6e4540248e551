import { expect, test } from "vitest";
import { selectionWindow } from "../../benchmarks/data/geographica.ts";
import { syntheticQuestions } from "../../benchmarks/suites/geographica-questions.ts";
import { sharedPath } from "./shared-folder.ts";

test.each([
  [512, "geographica-queries/synthetic_queries", [1, 0.75, 0.5, 0.25, 0.1, 0.001], 36],
  [1024, "strabo2-queries/Geographica-Synthetic-1024", [0.01, 0.001, 0.0001], 72],
  [16384, "strabo2-queries/Geographica-Synthetic-16384", [0.01, 0.001, 0.0001], 72],
])("the generator's grid for N = %i gives every published window", (n, folder, shares, queries) => {
  const questions = syntheticQuestions(sharedPath("data", folder));
  const published = questions
    .filter(({ kind }) => kind === "selection")
    .map(({ sparql }) =>
      sparql
        .match(/POLYGON \(\(.*?, .*?, (\S+) (\S+),/)
        .slice(1)
        .map(Number),
    );
  const keys = published.length / shares.length / 2;
  const expected = ["landOwnership", "pointOfInterest"].flatMap((layer) =>
    shares.flatMap((share) => {
      const corner = selectionWindow(n, layer, share).slice(2);
      return Array(keys).fill(corner.map((ordinate) => expect.closeTo(ordinate, 11)));
    }),
  );
  expect(questions).toHaveLength(queries);
  expect(published).toEqual(expected);
});
