import { shortIri } from "../controls/term.tsx";
import { countText, sizeText } from "../results/wording.ts";
import { isWritable } from "../sparql/prefixes.ts";
import { classes, overview } from "../state/catalogue.ts";
import { report } from "../state/notices.ts";
import { openExample } from "../state/running.ts";
import { fetchProfile, type StoredClass } from "./classes.ts";
import { example, membersOf } from "./examples.ts";
import { Extents } from "./extents.tsx";
import { Graphs } from "./graphs.tsx";
import { Linksets } from "./linksets.tsx";
import { Ranking } from "./ranking.tsx";

export function DatasetPage() {
  const { triples, geometries, propertyCount, properties, bytes } = overview.value;
  const totals = {
    Triples: countText(triples),
    Geometries: countText(geometries),
    Classes: countText(classes.value.length),
    Properties: countText(propertyCount),
    "On disk": sizeText(bytes),
  };
  return (
    <main class="dataset">
      <dl class="totals">
        {Object.entries(totals).map(([name, value]) => (
          <div key={name} class="sheet">
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <Extents />
      <section class="sheet">
        <h2>
          Classes <small>members</small>
        </h2>
        <Ranking
          entries={classes.value.map((stored) => ({
            name: shortIri(stored.iri),
            count: stored.members,
            open: () => openClass(stored),
          }))}
        />
      </section>
      <section class="sheet">
        <h2>
          Properties <small>triples</small>
        </h2>
        <Ranking
          entries={properties
            .filter(({ iri }) => isWritable(iri))
            .map(({ iri, triples }) => ({ name: shortIri(iri), count: triples, open: () => openProperty(iri) }))}
        />
      </section>
      <Graphs />
      <Linksets />
    </main>
  );
}

function openClass(stored: StoredClass): void {
  fetchProfile(stored).then((profile) => openExample(membersOf(profile)), report);
}

function openProperty(iri: string): void {
  const query = `SELECT * WHERE {\n  ?subject <${iri}> ?value .\n}\nLIMIT 1000`;
  openExample({ ...example(shortIri(iri), query), allGraphs: true });
}
