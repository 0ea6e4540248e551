import { fetchStored } from "../api/client.ts";
import { Pending } from "../controls/pending.tsx";
import { useLoaded } from "../controls/use-loaded.ts";
import { openExample } from "../state/running.ts";
import { Ranking } from "./ranking.tsx";

const SIZES = `SELECT ?graph (COUNT(*) AS ?triples) { { ?s ?p ?o } UNION { GRAPH ?graph { ?s ?p ?o } } }
  GROUP BY ?graph ORDER BY DESC(?triples) LIMIT 1000`;

export function Graphs() {
  const { value, fault } = useLoaded(SIZES, (signal) => fetchStored(SIZES, signal, false));
  const entries = value?.map(([graph, triples]) => {
    const name = graph?.[0] ?? "The default graph";
    const pattern = graph ? `GRAPH <${name}> { ?subject ?property ?value }` : "?subject ?property ?value .";
    const query = `SELECT * WHERE {\n  ${pattern}\n}\nLIMIT 1000`;
    return { name, count: Number(triples?.[0]), open: () => openExample({ name, query, allGraphs: false }) };
  });
  return (
    <section class="sheet">
      <h2>
        Graphs <small>triples</small>
      </h2>
      {entries ? <Ranking entries={entries} /> : <Pending fault={fault} />}
    </section>
  );
}
