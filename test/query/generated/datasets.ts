// Every literal here is canonical, and of a primitive type or xsd:integer: oxigraph rewrites all others as it loads.
import type { Chance } from "./chance.ts";

export const NODES = [":a", ":b", ":c", ":d", ":e"];
export const GRAPHS = [":g", ":h", ":a"];

const NUMBERS = ["1", "2", "3", "-4"];
const WORDS = ['"x"', '"y"', '""'];
// No two are equal in value, so sorting them leaves no choice.
const OTHERS = ['"x"@en', "2.5", '"0.5"^^xsd:double', "true", '"2020-01-01T00:00:00Z"^^xsd:dateTime', '"x"^^:type'];
export const LITERALS = [...NUMBERS, ...WORDS, ...OTHERS];

/** What each predicate leads to. */
export const OBJECTS = {
  ":p": NODES,
  ":q": [...NODES, "_:m", "_:n"],
  ":n": NUMBERS,
  ":w": WORDS,
  ":m": [...NODES, ":p", "_:m", ...LITERALS],
};

export const PREDICATES = Object.keys(OBJECTS);

/** Statements that are both TriG and the quads of an update, but for the keyword GRAPH, which TriG allows too. */
export function randomQuads(chance: Chance, count: number, withBlankNodes: boolean): string {
  const allowed = (terms: string[]) => terms.filter((term) => withBlankNodes || !term.startsWith("_:"));
  const statements = chance.several(count, count, () => {
    const predicate = chance.pick(PREDICATES);
    const [subject, object] = [[...NODES, ...NODES, "_:m", "_:n"], OBJECTS[predicate]].map(allowed);
    const triple = `${chance.pick(subject)} ${predicate} ${chance.pick(object)} .`;
    return chance.happens(0.5) ? triple : `GRAPH ${chance.pick(GRAPHS)} { ${triple} }`;
  });
  return statements.join("\n");
}
