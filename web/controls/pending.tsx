/** Stands in for what has not loaded. */
export function Pending({ fault }: { fault?: string }) {
  return <p class={fault ? "hint fault" : "hint"}>{fault ?? "Loading…"}</p>;
}
