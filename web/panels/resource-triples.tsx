import { Fragment } from "preact";
import { fetchStored } from "../api/client.ts";
import type { Row } from "../api/protocol.ts";
import { Pending } from "../controls/pending.tsx";
import { LinkedTerm, shortIri } from "../controls/term.tsx";
import { useLoaded } from "../controls/use-loaded.ts";
import { GEO, PERIPLUS, RDFS_LABEL } from "../sparql/namespaces.ts";

const MOST_SHOWN = 100;
const RELATION = `STRSTARTS(STR(?p), "${PERIPLUS}") || REGEX(STR(?p), "^${GEO}(sf|eh|rcc8)")`;

export function ResourceTriples({ iri }: { iri: string }) {
  // Each has a limit of its own, so that thousands of links cannot crowd out the label.
  const groups = [
    { title: "Triples", pattern: `<${iri}> ?p ?other FILTER(!(${RELATION}))` },
    { title: "Links", pattern: `<${iri}> ?p ?other FILTER(${RELATION})` },
    { title: "Linked from", pattern: `?other ?p <${iri}>` },
  ];
  const { value, fault } = useLoaded(iri, (signal) =>
    Promise.all(groups.map(({ pattern }) => fetchStored(labelled(pattern), signal))),
  );
  if (!value) return <Pending fault={fault} />;
  if (value.flat().length === 0) return <p class="hint">The store says nothing about this.</p>;
  return (
    <>{groups.map(({ title }, at) => value[at].length > 0 && <Group key={title} title={title} rows={value[at]} />)}</>
  );
}

function labelled(pattern: string): string {
  return `SELECT ?p ?other (MIN(?name) AS ?label) {
    { SELECT ?p ?other { ${pattern} } LIMIT ${MOST_SHOWN + 1} }
    OPTIONAL { ?other <${RDFS_LABEL}> ?name }
  } GROUP BY ?p ?other ORDER BY ?p ?label`;
}

function Group({ title, rows }: { title: string; rows: Row[] }) {
  return (
    <>
      <h3>
        {title} {rows.length > MOST_SHOWN && <small>only {MOST_SHOWN} are shown</small>}
      </h3>
      <dl>
        {rows.slice(0, MOST_SHOWN).map(([property, other, label], at) => (
          <Fragment key={at}>
            {property && property[0] !== rows[at - 1]?.[0]?.[0] && <dt title={property[0]}>{shortIri(property[0])}</dt>}
            <dd>{other && <LinkedTerm cell={other} label={label?.[0]} />}</dd>
          </Fragment>
        ))}
      </dl>
    </>
  );
}
