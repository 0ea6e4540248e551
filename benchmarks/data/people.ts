import { RDF, RDFS, XSD } from "../../rdf/index.ts";
import { cachedDataset, type Dataset, type Entity } from "./dataset.ts";
import { Random } from "./random.ts";
import { EXAMPLE } from "./spine.ts";

export const FRIENDS = 5;

export const personIri = (id: number) => `${EXAMPLE}person/${id}`;

/** Ten triples a person: a type, a label, an age, a town, an employer and five friends. */
export function peopleDataset(people: number): Promise<Dataset> {
  return cachedDataset(`people-${people}.nt`, () => persons(people));
}

function* persons(people: number): Iterable<Entity> {
  const random = new Random(4);
  for (let id = 0; id < people; id++) {
    const friends = new Set<number>();
    while (friends.size < FRIENDS) friends.add(random.below(people));
    const properties = [
      `<${RDF.type}> <${EXAMPLE}Person>`,
      `<${RDFS.label}> "Person ${id}"`,
      `<${EXAMPLE}age> "${18 + random.below(70)}"^^<${XSD.integer}>`,
      `<${EXAMPLE}livesIn> <${EXAMPLE}town/${Math.floor(1000 * random.between() ** 2)}>`,
      `<${EXAMPLE}worksFor> <${EXAMPLE}company/${random.below(5000)}>`,
      ...[...friends].map((friend) => `<${EXAMPLE}knows> <${personIri(friend)}>`),
    ];
    yield { statements: properties.map((property) => `<${personIri(id)}> ${property}`) };
  }
}
