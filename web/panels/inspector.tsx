import { Fragment } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon, IconButton } from "../controls/icon.tsx";
import { LinkedTerm, shortIri } from "../controls/term.tsx";
import { zoomTo } from "../map/world-map.ts";
import { kindOf } from "../results/cells.ts";
import { isWritable } from "../sparql/prefixes.ts";
import { select, selectedShapes, selection, trail } from "../state/workspace.ts";
import { ResourceTriples } from "./resource-triples.tsx";

/** The values of the selected row, or the triples of an IRI that was followed from there. */
export function Inspector() {
  const iri = trail.value.at(-1);
  const panel = useRef<HTMLElement>(null);
  // The button that was pressed has gone, and the keyboard would start again at the top of the page.
  useEffect(() => {
    if (document.activeElement === document.body) panel.current?.focus();
  }, [iri]);
  if (!iri && !selection.value) return null;
  return (
    <aside ref={panel} class="inspector card" aria-label="Details" tabIndex={-1}>
      {iri ? <Resource iri={iri} /> : <SelectedRow />}
    </aside>
  );
}

function SelectedRow() {
  if (!selection.value) return null;
  const { layer, result, row } = selection.value;
  const cells = result.rows[row];
  const title = cells.find((cell) => cell && kindOf(cell) === "text")?.[0] ?? layer.name.value;
  const [subject] = cells.find((cell) => cell?.[1] === "iri" && isWritable(cell[0])) ?? [];
  const shapes = selectedShapes.value;
  return (
    <>
      <div class="bar">
        <h2>{title}</h2>
        {!shapes.isEmpty && <IconButton icon="fit" label="Zoom to the feature" onClick={() => zoomTo(shapes.box)} />}
        <IconButton icon="close" label="Close the details" onClick={() => select(undefined)} />
      </div>
      <div class="content">
        <dl>
          {cells.map(
            (cell, at) =>
              cell && (
                <Fragment key={at}>
                  <dt>{result.variables[at]}</dt>
                  <dd>
                    <LinkedTerm cell={cell} />
                  </dd>
                </Fragment>
              ),
          )}
        </dl>
        {subject && (
          <button type="button" onClick={() => (trail.value = [subject])}>
            All triples and links
          </button>
        )}
      </div>
    </>
  );
}

function Resource({ iri }: { iri: string }) {
  return (
    <>
      <div class="bar">
        <IconButton icon="back" label="Back" onClick={() => (trail.value = trail.value.slice(0, -1))} />
        <h2 title={iri}>{shortIri(iri)}</h2>
        {/^https?:\/\//i.test(iri) && (
          <a href={iri} target="_blank" rel="noreferrer" title="Open on the web" aria-label="Open on the web">
            <Icon name="outward" />
          </a>
        )}
        <IconButton icon="close" label="Close the details" onClick={() => select(undefined)} />
      </div>
      <div class="content">
        <ResourceTriples iri={iri} />
      </div>
    </>
  );
}
