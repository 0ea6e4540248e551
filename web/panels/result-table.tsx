import { useLayoutEffect, useState } from "preact/hooks";
import { Icon } from "../controls/icon.tsx";
import { cellText, Term } from "../controls/term.tsx";
import { useSize } from "../controls/use-size.ts";
import { reveal } from "../map/world-map.ts";
import type { Result } from "../results/result.ts";
import type { Layer } from "../state/layer.ts";
import { select, selectedShapes, selection } from "../state/workspace.ts";

const ROW_HEIGHT = 27;
const SPARE_ROWS = 6;
const SAMPLED_ROWS = 100;

/** Only the rows in sight are in the page. */
export function ResultTable({ layer, result, rows }: { layer: Layer; result: Result; rows: number[] }) {
  const { ref, height } = useSize<HTMLElement>();
  const [scrolled, setScrolled] = useState(0);
  const selected = selection.value?.result === result ? selection.value.row : -1;
  const inSight = Math.max(1, Math.floor(height / ROW_HEIGHT) - 1);
  const first = Math.max(0, Math.min(Math.floor(scrolled / ROW_HEIGHT), rows.length - inSight) - SPARE_ROWS);
  const slice = rows.slice(first, first + inSight + 2 * SPARE_ROWS);

  useLayoutEffect(() => void ref.current?.scrollTo({ top: 0 }), [result, layer.sorting.value]);
  useLayoutEffect(() => {
    const [box, top] = [ref.current, rows.indexOf(selected) * ROW_HEIGHT];
    if (box && top >= 0)
      box.scrollTop = Math.min(top, Math.max(box.scrollTop, top + 2 * ROW_HEIGHT - box.clientHeight));
  }, [selected]);

  const choose = (row: number | undefined) => {
    select(row === undefined ? undefined : { layer, row });
    reveal(selectedShapes.value);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: inSight, PageUp: -inSight, End: Infinity, Home: -Infinity };
    const step = steps[event.key as keyof typeof steps];
    if (!step) return;
    event.preventDefault();
    choose(rows[Math.max(0, Math.min(rows.length - 1, rows.indexOf(selected) + step))]);
  };
  const margins = {
    marginTop: `${first * ROW_HEIGHT}px`,
    marginBottom: `${(rows.length - first - slice.length) * ROW_HEIGHT}px`,
  };
  return (
    <section
      ref={ref}
      class="rows"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys move the selection
      tabIndex={0}
      aria-label="Rows"
      onKeyDown={onKeyDown}
      onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}
    >
      <table aria-rowcount={rows.length + 1} style={margins}>
        <thead>
          <tr>
            {result.variables.map((name, column) => (
              <Heading key={name} layer={layer} result={result} column={column} />
            ))}
          </tr>
        </thead>
        <tbody>
          {slice.map((row, at) => (
            <tr key={row} aria-rowindex={first + at + 2} aria-current={row === selected} onClick={() => choose(row)}>
              {result.rows[row].map((cell, column) => (
                <td key={column} class={result.kinds[column]}>
                  {cell && <Term cell={cell} />}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length === 0 && (
        <p class="hint">{result.rows.length > 0 ? "No row falls within this period." : "Nothing matches."}</p>
      )}
    </section>
  );
}

function Heading({ layer: { sorting }, result, column }: { layer: Layer; result: Result; column: number }) {
  const [name, kind] = [result.variables[column], result.kinds[column]];
  const own = sorting.value?.column === column ? sorting.value : undefined;
  const sort = () => (sorting.value = own?.descending ? undefined : { column, descending: own !== undefined });
  return (
    <th
      class={kind}
      style={{ width: `${widthOf(result, column)}px` }}
      aria-sort={own && (own.descending ? "descending" : "ascending")}
    >
      <button type="button" title={`Sort by ${name}`} onClick={sort}>
        {name}
        {own && <Icon name={own.descending ? "down" : "up"} />}
      </button>
    </th>
  );
}

/** Fixed by the first rows, so that the columns hold still while others scroll by. */
function widthOf({ rows, variables, kinds }: Result, column: number): number {
  const lengths = rows.slice(0, SAMPLED_ROWS).map(({ [column]: cell }) => (cell ? cellText(cell).length : 0));
  const characters = Math.min(kinds[column] === "geometry" ? 16 : 28, Math.max(6, ...lengths));
  return 30 + 7.5 * Math.max(characters, variables[column].length + 4);
}
