// Data reaches the page as text nodes only, and no value becomes an address unless it is an http(s) IRI.
import type { Cell } from "../api/protocol.ts";
import { kindOf } from "../results/cells.ts";
import { isWritable, prefixedName } from "../sparql/prefixes.ts";
import { prefixes } from "../state/catalogue.ts";
import { page, trail } from "../state/workspace.ts";

const LONGEST = 2000;

/** With a prefix, or else the last two steps of its path. */
export function shortIri(iri: string): string {
  return (
    prefixedName(iri, prefixes.value) ?? /^https?:\/\/.+?\/([^/]+\/[^/]+)$/.exec(iri.slice(0, LONGEST))?.[1] ?? iri
  );
}

export function cellText([text, type]: Cell): string {
  if (type === "iri") return shortIri(text);
  if (type === "blank") return `_:${text}`;
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}

export function Term({ cell }: { cell: Cell }) {
  const [text, type] = cell;
  return (
    <span class={`term ${kindOf(cell)}`} title={text.slice(0, LONGEST)}>
      {cellText(cell)}
      {type.startsWith("@") && <small> {type}</small>}
    </span>
  );
}

/** As `Term`, but an IRI leads to its triples. */
export function LinkedTerm({ cell, label }: { cell: Cell; label?: string }) {
  const [iri, type] = cell;
  if (type !== "iri" || !isWritable(iri)) return <Term cell={cell} />;
  const follow = () => {
    trail.value = [...trail.value, iri];
    page.value = "workbench";
  };
  return (
    <button type="button" class="link" title={iri} onClick={follow}>
      {label ?? shortIri(iri)}
    </button>
  );
}
