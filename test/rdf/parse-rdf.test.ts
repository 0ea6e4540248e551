import { createReadStream } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseRdf, RDF, toUtf8 } from "../../rdf/index.ts";
import { asLines, collect, inChunks, parse } from "./documents.ts";

const NAMESPACES = `xmlns:rdf="${RDF.namespace}" xmlns:e="urn:e:"`;
const xml = (body, prolog = "") =>
  `${prolog}<rdf:RDF ${NAMESPACES}><rdf:Description rdf:about="urn:s">${body}</rdf:Description></rdf:RDF>`;
const values = async (...parameters) => (await parse(...parameters)).map((quad) => quad.object.value);

async function skipping(content, format, chunkSize = 7) {
  const lines = [];
  const quads = await parse(content, format, { chunkSize, onError: (error) => lines.push(error.line) });
  return { quads: asLines(quads), lines };
}

describe("every format", () => {
  const line = '<urn:s> <urn:p> "o" .\n';
  const endless = {
    nt: ["", line],
    ttl: ["", line],
    trig: ["<urn:g> {", line],
    rdfxml: [`<rdf:RDF ${NAMESPACES}>`, '<e:T rdf:about="urn:s"/>'],
    jsonld: ["[", '{"@id": "urn:s", "urn:p": "o"},'],
  };

  test.each(Object.keys(endless))("%s gives quads before an endless input ends, and closes it", async (format) => {
    for (const onError of [undefined, expect.unreachable]) {
      let closed = false;
      async function* input() {
        try {
          yield Buffer.from(endless[format][0]);
          while (true) yield Buffer.from(endless[format][1].repeat(100));
        } finally {
          closed = true;
        }
      }
      for await (const batch of parseRdf(input(), { format, source: "doc", onError })) {
        expect(batch[0].subject.value).toBe("urn:s");
        break;
      }
      expect(closed).toBe(true);
    }
  });

  test.each([
    ["ttl", "<urn:s> <urn:p> [ <urn:q> '''o''' ] ."],
    ["trig", "<urn:g> { <urn:s> <urn:p> 1 . }"],
    ["rdfxml", xml("<e:p>o</e:p>")],
    ["jsonld", '{"@graph": [{"@id": "urn:s", "urn:p": "o"}, {"urn:p": 1}]}'],
    ["jsonld", '[{"@id": "urn:s", "urn:p": "o"}, {"urn:p": 1}]'],
  ])("truncated %s is an error", async (format, text) => {
    await parse(text, format);
    for (let length = format.startsWith("t") ? 1 : 0; length < text.length; length++) {
      await expect(parse(text.slice(0, length), format)).rejects.toThrow(/^doc:1: /);
    }
  });

  test.each([
    ["ttl", "\n<s> <urn:p> 1 .", "doc:2: <s> is a relative IRI"],
    ["ttl", "<urn:s> <urn:p>\n<<( <urn:s> <urn:p> 1 )>> .", "doc:2: triple terms"],
    ["ttl", "<urn:s> <urn:p> 1 {| <urn:p> 2 |} .", "RDF 1.2"],
    ["ttl", '<urn:s> <urn:p> "a"@en--rtl .', "text directions"],
    ["ttl", Buffer.from('\n\n<urn:s> <urn:p> "\xe9" .', "latin1"), "doc:3: the text is not valid UTF-8"],
    ["ttl", Buffer.from("#\xc3", "latin1"), "not valid UTF-8"],
    ["ttl", Buffer.from("\ufeff#\ud800a", "utf16le"), "not valid UTF-16"],
    ["rdfxml", xml('\n<e:p rdf:resource="o"/>'), "doc:2: <o> is a relative IRI"],
    ["rdfxml", xml('<e:p rdf:parseType="Triple"/>'), "triple terms"],
    ["rdfxml", xml('<e:p xml:lang="en_GB">a</e:p>'), "language tag"],
    ["rdfxml", xml("<e:p><e:A/><e:B/></e:p>"), "already has a value"],
    ["rdfxml", xml("<e:p>text<e:A/></e:p>"), "already has a value"],
    ["rdfxml", xml("text"), "unexpected text"],
    ["rdfxml", xml("", '<?xml version="1.0" encoding="x-none"?>'), "not supported"],
    ["jsonld", '[\n{"@id": "urn:s"},\n{"@id": "urn:a b", "urn:p": 1}]', "doc:3: <urn:a b> is not a valid IRI"],
    ["jsonld", '{"@id": "urn:s",\n"urn:p": {"@id": "o"}}', /^doc:2: .*IRI/],
    ["jsonld", '{"@id": "urn:s", "_:p": 1}', "predicate must be an IRI"],
    ["jsonld", '{"urn:p": {"@value": "a", "@language": "ar", "@direction": "rtl"}}', "text directions"],
    ["jsonld", '{"@id": {"@id": "urn:s", "urn:p": 1}, "urn:q": 2}', '"@id" value must a string'],
    ["jsonld", '{"@id": "@me", "urn:q": 2}', '"@me" is not a valid IRI'],
    ["jsonld", '{"@context": "http://example.invalid/c", "a": 1}', "remote contexts are not fetched"],
    ["jsonld", '{"@id": "urn:s",\n"name": 1}', 'doc:2: the context maps the key "name" to no IRI'],
    ["jsonld", '[{"urn:p": 1},]', "invalid JSON"],
    ["jsonld", "[] []", "invalid JSON"],
    ["jsonld", "1", "object or an array"],
  ])("%s: %s is refused", async (format, content, message) => {
    await expect(parse(content, format)).rejects.toThrow(message);
  });

  test.each([
    ["ttl", "_:g0 <urn:p> [], _:0, _:bg0 ."],
    [
      "rdfxml",
      `<rdf:Description ${NAMESPACES} rdf:nodeID="g0"><e:p e:q="" rdf:nodeID="a."/><e:p><e:T/></e:p><e:p rdf:nodeID="a"/></rdf:Description>`,
    ],
    ["jsonld", '{"@id": "_:g0", "urn:p": [{}, {"@id": "_:a b"}, {"@id": "_:a_20_b"}]}'],
  ])("%s blank nodes are distinct and valid in N-Triples", async (format, text) => {
    const reread = await parse(`${asLines(await parse(text, format)).join(" .\n")} .`, "nt");
    const blanks = reread
      .flatMap((quad) => [quad.subject, quad.object])
      .filter((term) => term.termType === "BlankNode");
    expect(new Set(blanks.map((term) => term.value)).size).toBe(4);
  });

  test("a failing input keeps its own error", async () => {
    const batches = parseRdf(createReadStream(new URL("missing.rdf", import.meta.url)), {
      format: "rdfxml",
      source: "doc",
    });
    await expect(collect(batches)).rejects.toThrow("ENOENT");
  });
});

describe("encodings", () => {
  const text = `\ufeff#${"-".repeat(300)}\n<urn:s> <urn:p> "é😀\ufeff" .`;

  test.each([Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()])(
    "byte-order mark %# is honoured",
    async (bytes) => {
      for (const format of ["nt", "ttl"]) expect(await values(bytes, format, { chunkSize: 1 })).toEqual(["é😀\ufeff"]);
    },
  );

  test.each([
    ["ISO-8859-1", "é\u0080"],
    ["windows-1252", "é€"],
  ])("XML declared as %s is decoded once", async (encoding, expected) => {
    const bytes = Buffer.from(xml("<e:p>\xe9\x80</e:p>", `<?xml version="1.0" encoding="${encoding}"?>`), "latin1");
    expect(await values(bytes, "rdfxml")).toEqual([expected]);
    expect(await values(Buffer.concat(await collect(toUtf8(inChunks(bytes)))), "rdfxml")).toEqual([expected]);
  });

  test("an escaped surrogate pair is one character in Turtle", async () => {
    expect(await values('<urn:s> <urn:p> "\\uD83D\\uDE00\\\\uD83D" .', "ttl")).toEqual(["😀\\uD83D"]);
  });

  test("the input is left as it was", async () => {
    const bytes = Buffer.from('<urn:s> <urn:p> "\\n"@EN .\n'.repeat(100));
    const before = bytes.toString();
    await collect(
      parseRdf(
        (async function* () {
          yield bytes.subarray(0, 520);
          yield bytes.subarray(520);
        })(),
        { format: "nt", source: "doc" },
      ),
    );
    expect(bytes.toString()).toBe(before);
  });
});

describe("skipping errors", () => {
  test("Turtle drops whole statements and keeps its prefixes, base and blank nodes", async () => {
    const text = [
      "PREFIX : <urn:> BASE <http://e.org/>",
      ':bad :p 1, <a b> ; :q "x. y" .',
      "_:a :p <one> .",
      ':bad :p "unclosed .',
      ":bad :p 1 ;",
      "  no:p 2 . # a. comment",
      ':bad :p "\xff" .',
      '_:a :p """two.\n""", .5 .',
      ":bad :p",
    ].join("\r\n");
    for (const chunkSize of [1, 1000]) {
      const { quads, lines } = await skipping(Buffer.from(`#${"-".repeat(300)}\n${text}`, "latin1"), "ttl", chunkSize);
      expect(lines).toEqual([3, 5, 7, 8, 11]);
      expect(quads).toEqual([
        "_:ba <urn:p> <http://e.org/one>",
        '_:ba <urn:p> "two.\\n"',
        expect.stringContaining('".5"'),
      ]);
    }
  });

  test("TriG stays in its graph, and skips the block of a bad graph name", async () => {
    const text =
      "@prefix : <urn:> .\n:g { :s :p ? . :s :p :a }\nno:g { :s :p :b }\n:h { :s :p }\n:s :p :c .\n:i { :s :p :d";
    expect(await skipping(text, "trig")).toEqual({
      quads: ["<urn:s> <urn:p> <urn:a> <urn:g>", "<urn:s> <urn:p> <urn:c>"],
      lines: [2, 3, 4, 6],
    });
  });

  test("N-Triples counts lines across chunks", async () => {
    const text = `${"<urn:s> <urn:p> <urn:o> .\r\n".repeat(30)}<urn:s> <urn:p> "\xff" .\r\nbad`;
    expect((await skipping(Buffer.from(text, "latin1"), "nt", 1)).lines).toEqual([31, 32]);
  });

  test("JSON-LD reports an unmapped key once, and cannot resume after anything else", async () => {
    const text = '[{"@id": "urn:s", "x": {"y": 1}, "urn:p": "a"}, {"@id": "urn:t", "x": 2}]';
    expect(await skipping(text, "jsonld")).toMatchObject({ quads: ['<urn:s> <urn:p> "a"'], lines: [1] });
    await expect(skipping("[{]", "jsonld")).rejects.toThrow("JSON-LD cannot resume");
  });
});

describe("RDF/XML", () => {
  test("text split by comments and CDATA is kept whole", async () => {
    expect(await values(xml("<e:p> a<!-- c --><![CDATA[<b>]]>\n</e:p>"), "rdfxml")).toEqual([" a<b>\n"]);
  });

  test("an XML literal keeps its escapes and declares its namespaces", async () => {
    const text = xml('<e:p rdf:parseType="Literal"><e:a z="&quot;" b="1"><e:b/>&lt;&amp;</e:a></e:p>');
    expect(await values(text, "rdfxml")).toEqual(['<e:a xmlns:e="urn:e:" b="1" z="&quot;"><e:b></e:b>&lt;&amp;</e:a>']);
  });

  test("xml:base applies on a property element, and rdf:type there is an IRI", async () => {
    const quads = await parse(xml('<e:p rdf:resource="o" rdf:type="T" xml:base="http://e.org/"/>'), "rdfxml");
    expect(asLines(quads)).toEqual([
      "<urn:s> <urn:e:p> <http://e.org/o>",
      `<http://e.org/o> <${RDF.type}> <http://e.org/T>`,
    ]);
  });

  test("rdf:ID reifies only the triple of its own element", async () => {
    const quads = await parse(xml('<e:p rdf:ID="r"><e:T e:q="1"/></e:p>'), "rdfxml", { base: "urn:doc" });
    expect(
      quads.filter((quad) => quad.predicate.value.endsWith("#predicate")).map((quad) => quad.object.value),
    ).toEqual(["urn:e:p"]);
  });

  const withEntities = (declarations) => xml("<e:p>&z;</e:p>", `<!DOCTYPE rdf:RDF [${declarations}]>`);

  test("entities nest", async () => {
    const text = withEntities(
      `<!-- <!ENTITY a "no"> --><!ENTITY a "it's&#33;"><!ENTITY none ""><!ENTITY z '&a;&none;&amp;'>`,
    );
    expect(await values(text, "rdfxml")).toEqual(["it's!&"]);
  });

  const tenfold = Array.from({ length: 9 }, (_, level) => `<!ENTITY a${level + 1} "${`&a${level};`.repeat(10)}">`).join(
    "",
  );
  test.each([
    ['<!ENTITY z SYSTEM "other.txt">', "external"],
    ['<!ENTITY z "&z;">', "refers to itself"],
    [`<!ENTITY a0 "text">${tenfold}<!ENTITY z "&a9;">`, "expands too far"],
  ])("entity declaration %# is refused on use", async (declarations, message) => {
    await expect(parse(withEntities(declarations), "rdfxml")).rejects.toThrow(message);
  });
});

describe("JSON-LD", () => {
  test("keys may come in any order", async () => {
    const context = { type: "@type", T: { "@id": "urn:T", "@context": { p: "urn:scoped" } }, p: "urn:p" };
    const text = JSON.stringify({
      "@graph": [{ p: "a", "@id": "urn:s", type: "T" }],
      "@id": "urn:g",
      "@context": context,
    });
    expect(asLines(await parse(text, "jsonld", { chunkSize: 1 })).sort()).toEqual([
      `<urn:s> <${RDF.type}> <urn:T> <urn:g>`,
      '<urn:s> <urn:scoped> "a" <urn:g>',
    ]);
  });

  test("batches share blank nodes", async () => {
    const nodes = Array.from({ length: 600 }, (_, index) => ({ "@id": "_:a", p: `${index}`.padEnd(1000) }));
    const quads = await parse(JSON.stringify({ "@context": { p: "urn:p" }, "@graph": nodes }), "jsonld");
    expect(quads).toHaveLength(600);
    expect(new Set(quads.map((quad) => quad.subject.value + quad.graph.value)).size).toBe(1);
  });

  test("a graph too large to hold streams, and refuses a key that comes too late", async () => {
    const nodes = Array(36).fill({ "@id": "urn:s", p: "x".repeat(1 << 20) });
    const document = { "@context": { p: "urn:p" }, "@graph": nodes };
    expect(await parse(JSON.stringify(document), "jsonld")).toHaveLength(36);
    await expect(parse(JSON.stringify({ ...document, "@id": "urn:g" }), "jsonld")).rejects.toThrow("the last key");
  });

  test("lists, maps, JSON literals and native values are read", async () => {
    const context = {
      "@vocab": "urn:",
      l: { "@container": "@list" },
      m: { "@container": "@language" },
      j: { "@type": "@json" },
      off: null,
    };
    const text = JSON.stringify({
      "@context": context,
      "@id": "urn:s",
      l: [1],
      m: { EN: "a" },
      j: { b: [1], a: null },
      n: { "@value": 2, "@type": "urn:t" },
      off: 1,
    });
    const lines = asLines(await parse(text, "jsonld"));
    expect(lines).toHaveLength(6);
    expect(lines).toEqual(
      expect.arrayContaining([
        '<urn:s> <urn:m> "a"@en',
        '<urn:s> <urn:n> "2"^^<urn:t>',
        expect.stringContaining('{\\"a\\":null,\\"b\\":[1]}'),
      ]),
    );
  });
});
