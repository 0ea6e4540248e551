import { counted, durationText } from "../results/wording.ts";
import type { Layer } from "../state/layer.ts";

export function Plan({ layer }: { layer: Layer }) {
  const explanation = layer.explanation.value;
  if (!explanation) {
    const hint = "Explain runs the query and shows its stages, their SQL and their timings.";
    return <p class="hint">{layer.running.value ? "Running…" : hint}</p>;
  }
  const { plan, stages } = explanation;
  const total = stages.reduce((sum, { milliseconds }) => sum + milliseconds, 0);
  return (
    <div class="plan">
      {stages.map(({ title, sql, notes, rows, tasks, milliseconds }, at) => (
        <details key={at}>
          <summary>
            <span title={title}>
              {at + 1}. {title}
            </span>
            <small>{counted(rows, "row")}</small>
            <meter class="optional" value={milliseconds} max={total} aria-label="Share of the time" />
            <small>{durationText(milliseconds)}</small>
          </summary>
          {[...notes, ...(tasks > 0 ? [`${counted(tasks, "task")} on the workers`] : [])].map((note) => (
            <p key={note}>{note}</p>
          ))}
          {sql && <pre>{sql.trim()}</pre>}
        </details>
      ))}
      <details>
        <summary>
          <span>The optimised algebra</span>
        </summary>
        <pre>{plan}</pre>
      </details>
    </div>
  );
}
