import fc from "fast-check";
import oxigraph from "oxigraph";
import { expect, test } from "vitest";
import { parseLines } from "../../rdf/index.ts";
import { quads } from "./arbitraries.ts";
import { asLines, parse } from "./documents.ts";

function scan(content, allowsGraphs = true) {
  const bytes = Buffer.from(content);
  const found = [];
  const errors = [];
  const lines = parseLines(bytes, {
    quads: allowsGraphs,
    onQuad: (quad) =>
      found.push(
        ["subject", "predicate", "object", "type", "graph"].map((part) =>
          bytes.toString("utf8", quad[`${part}Start`], quad[`${part}End`]),
        ),
      ),
    onError: (line, message) => errors.push([line, message]),
  });
  return { found, errors, lines };
}

test("offsets cover decoded terms, and every kind of line end counts once", () => {
  const text =
    '_:a.b <\\u0075rn:p> "\\t\\u00e9\\u20AC\\uD83D\\uDE00\\U0001F600"@EN-gb <urn:g>.\r\n# c\r\n\r<urn:s><urn:p>"1"^^<urn:t>.#c\n_:é <urn:p> _:o.';
  expect(scan(text)).toEqual({
    found: [
      ["_:a.b", "urn:p", "\té€😀😀", "@en-gb", "urn:g"],
      ["urn:s", "urn:p", "1", "urn:t", ""],
      ["_:é", "urn:p", "_:o", "", ""],
    ],
    errors: [],
    lines: 4,
  });
});

test.each([
  ["<urn:é> <p> <urn:o> .", "expected an absolute IRI at column 9, found '<p> <urn:o> .'"],
  ['<urn:s> <urn:p> "a\\nb"', 'expected "." to end the statement at column 23, found the end of the line'],
  ["<urn:s> <urn:p> <urn:o> <urn:g> .", 'expected "."'],
  ["<urn:s> <urn:p> <urn:\\u003E> .", "that an IRI may hold"],
  ['<urn:s> <urn:p> "\\uD83D" .', "valid escape"],
  ['<urn:s> <urn:p> "\\U00110000" .', "valid escape"],
  ['<urn:s> <urn:p> "a\\', "valid escape"],
  ['<urn:s> <urn:p> "a"@en--ltr .', "text directions"],
  ["<urn:s> <urn:p> <<( <urn:s> <urn:p> <urn:o> )>> .", "triple terms"],
  ["_:a×b <urn:p> <urn:o> .", "blank node label"],
  [Buffer.from('<urn:s> <urn:p> "\xe9" .', "latin1"), "valid UTF-8 at column 18"],
])("the bad line %s is named, and its neighbours are read", (line, message) => {
  const good = Buffer.from("\n<urn:s> <urn:p> <urn:o> .\n");
  const { found, errors } = scan(Buffer.concat([good, Buffer.from(line), good]), false);
  expect(errors).toEqual([[2, expect.stringContaining(message)]]);
  expect(found).toHaveLength(2);
});

test("every truncation of a line is an error", () => {
  const line = '_:s <urn:\\u00e9> "a\\U0001F600"^^<urn:t> _:g .';
  for (let length = 1; length < line.length; length++)
    expect(scan(line.slice(0, length))).toMatchObject({ found: [], errors: [[0, expect.any(String)]] });
});

test("mutated lines are accepted and read as oxigraph does", async () => {
  const insertions = fc.constantFrom("", ...' \t\n\r<>"\\_:.@^#-a1é×{', "\\u0041", "\\u0020", "\\n");
  await fc.assert(
    fc.asyncProperty(quads(true), fc.nat(), fc.nat(2), insertions, async (quad, position, removed, inserted) => {
      const characters = [...`${asLines([quad])[0].replaceAll("%", "")} .`];
      characters.splice(position % characters.length, removed, inserted);
      const line = characters.join("");
      const actual = await parse(line, "nq").then(asLines, () => "refused");
      let expected = "refused";
      try {
        expected = asLines(oxigraph.parse(line, { format: "application/n-quads" }));
      } catch (error) {
        // Oxigraph goes beyond the grammar: it applies all of RFC 3987 and BCP 47.
        fc.pre(
          actual === "refused" ||
            !/IRI|Invalid character|subtag|language/i.test(error.message) ||
            /scheme/i.test(error.message),
        );
      }
      expect(actual, line).toEqual(expected);
    }),
    { seed: 4, numRuns: 4000 },
  );
});
