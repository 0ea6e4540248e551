import { fetchStored } from "../api/client.ts";
import type { Row } from "../api/protocol.ts";
import { Pending } from "../controls/pending.tsx";
import { cellText, shortIri } from "../controls/term.tsx";
import { useLoaded } from "../controls/use-loaded.ts";
import { PERIPLUS, VOID } from "../sparql/namespaces.ts";
import { openExample } from "../state/running.ts";
import { type Ranked, Ranking } from "./ranking.tsx";

const LINKSETS = `PREFIX void: <${VOID}> PREFIX pv: <${PERIPLUS}>
SELECT ?graph (COALESCE(?fromName, ?from) AS ?source) (COALESCE(?toName, ?to) AS ?target) ?property
  (COALESCE(?own, ?all) AS ?links) {
  GRAPH ?graph {
    ?set a void:Linkset ; void:subjectsTarget ?from ; void:objectsTarget ?to ; void:linkPredicate ?property .
    OPTIONAL { ?set void:triples ?all }
    OPTIONAL { ?set void:propertyPartition [ void:property ?property ; void:triples ?own ] }
    OPTIONAL { ?from void:class|pv:graph|pv:pattern|pv:file ?fromName }
    OPTIONAL { ?to void:class|pv:graph|pv:pattern|pv:file ?toName }
  }
} ORDER BY ?set DESC(?links) LIMIT 1000`;

export function Linksets() {
  const { value, fault } = useLoaded(LINKSETS, (signal) => fetchStored(LINKSETS, signal));
  return (
    <section class="sheet">
      <h2>
        Linksets <small>links</small>
      </h2>
      {!value && <Pending fault={fault} />}
      {value?.length === 0 && (
        <p class="hint">
          None yet. <code>periplus link</code> finds the spatial relations between two datasets.
        </p>
      )}
      {value && value.length > 0 && <Ranking entries={value.map(entryOf)} />}
    </section>
  );
}

function entryOf([graph, source, target, property, links]: Row): Ranked {
  const name = [source, property, target].map((cell) => (cell ? cellText(cell) : "")).join(" → ");
  const query = `SELECT ?source ?target WHERE {\n  GRAPH <${graph?.[0]}> {\n    ?source <${property?.[0]}> ?target .\n  }\n}`;
  return {
    name,
    count: Number(links?.[0] ?? 0),
    open: () => openExample({ name: shortIri(property?.[0] ?? ""), query }),
  };
}
