import { readFileSync } from "node:fs";
import { isomorphic } from "rdf-isomorphic";
import { expect } from "vitest";
import { PeriplusError } from "../../rdf/index.ts";
import { quadsOf, transformed } from "../geotriples/transforming.ts";

/** One case expects IRIs with spaces, which no parser takes. */
function distinctQuads(text) {
  const parsable = text.replace(/<[^<>"\n]*>/g, (iri) => iri.replaceAll(" ", "%%20"));
  return [...new Map(quadsOf(parsable).map((quad) => [JSON.stringify(quad.toJSON()), quad])).values()];
}

/** With no `expected` file, the case must be refused. */
export async function checkCase({ inputs = [], mapping, base, expected }) {
  const running = transformed(inputs, { mapping, base, format: "nq" });
  if (!expected) return expect(running).rejects.toBeInstanceOf(PeriplusError);
  const [{ text }, wanted] = [await running, readFileSync(expected, "utf8")];
  expect(isomorphic(distinctQuads(text), distinctQuads(wanted)), `got\n${text}\nfor\n${wanted}`).toBe(true);
}

export async function fillDatabase({ client }, script) {
  await client.query("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
  await client.query(readFileSync(script, "utf8"));
}
