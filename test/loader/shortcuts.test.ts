// The loader's quick ways through its input must read it as the plain ways do.
import fc from "fast-check";
import { expect, test } from "vitest";
import { TermKeys } from "../../loader/term-keys.ts";
import { literalValue, parseLines, ShortNumbers, XSD } from "../../rdf/index.ts";

test.each(["integer", "decimal", "double", "byte", "negativeInteger"])("a short xsd:%s has its usual value", (name) => {
  const datatype = XSD.namespace + name;
  const numbers = ShortNumbers.of(datatype);
  let settled = 0;
  const texts = fc.oneof(fc.stringMatching(/^-?\d{1,9}(\.\d{0,8})?$/), fc.stringMatching(/^[-+.0e1]{0,4}$/));
  const property = fc.property(texts, (text) => {
    const number = numbers.read(Buffer.from(`"${text}"`), 1, text.length + 1);
    if (Number.isNaN(number)) return;
    settled++;
    expect({ exact: true, ...literalValue(text, datatype) }).toMatchObject({ number, exact: true });
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
  expect(settled).toBeGreaterThan(20);
});

function readWith(text, foresees) {
  const bytes = Buffer.from(text);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const keys = new TermKeys();
  const textOf = (known, key) => (key ? known.bytes.toString("utf8", known.startOf(key), known.endOf(key)) : "");
  const outcomes = [];
  let foreseen = 0;
  parseLines(bytes, {
    quads: false,
    foresight: foresees ? keys : undefined,
    onError: (line, reason) => outcomes.push([line, reason]),
    onQuad(quad) {
      keys.read(view, quad);
      foreseen += Number(quad.foreseen !== 0);
      const nodes = [keys.subject, keys.predicate, keys.object].map((key) => textOf(keys.nodes, key));
      outcomes.push([...nodes, textOf(keys.types, keys.type)]);
    },
  });
  return { outcomes, foreseen };
}

test("guessing the next IRIs changes neither a statement nor an error", () => {
  const iris = ["<urn:example:a>", "<urn:example:b>", "<urn:example:ab>", "<urn:\\u0065xample:a>", "<urn:éxample:a>"];
  const traps = ["_:examples", "<_:examples>", "<urn:example:a", "<urn:example a>", "<@en-example>"];
  const node = fc.oneof(
    { arbitrary: fc.constantFrom(...iris), weight: 6 },
    { arbitrary: fc.constantFrom(...traps), weight: 1 },
  );
  const object = fc.oneof(
    node,
    fc.constantFrom('"x"', '"x"@en-example'),
    node.map((datatype) => `"x"^^${datatype}`),
  );
  const lines = fc.array(fc.tuple(node, node, object), { minLength: 200, maxLength: 400 });
  const property = fc.property(lines, (statements) => {
    const text = statements.map((terms) => `${terms.join(" ")} .`).join("\n");
    const guessed = readWith(text, true);
    expect(guessed.outcomes).toEqual(readWith(text, false).outcomes);
    expect(guessed.foreseen).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 4, numRuns: 30 });
});
