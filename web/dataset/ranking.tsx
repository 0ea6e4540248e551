import { countText } from "../results/wording.ts";

export interface Ranked {
  name: string;
  count: number;
  /** Opens a query about it in the workbench. */
  open(): void;
}

export function Ranking({ entries }: { entries: Ranked[] }) {
  const most = Math.max(...entries.map(({ count }) => count));
  if (entries.length === 0) return <p class="hint">None.</p>;
  return (
    <ul class="ranking">
      {entries.map(({ name, count, open }, at) => (
        <li key={at}>
          <button type="button" class="link" title={name} onClick={open}>
            {name}
          </button>
          <meter value={count} max={most} aria-hidden="true" />
          <span>{countText(count)}</span>
        </li>
      ))}
    </ul>
  );
}
