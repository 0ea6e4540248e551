import type { ExchangeKind } from "./translator/index.ts";

export interface ExplainedStage {
  /** What the stage does, in a line. Those that use the spatial index start with "Index". */
  title: string;
  sql?: string;
  /** Further facts, such as how many files it reads. */
  notes: string[];
  /** How many tasks it sent to the workers. */
  tasks: number;
  /** For a stage of a distributed statement, where its rows go. */
  exchange?: ExchangeKind;
  rows: number;
  milliseconds: number;
}

export interface Explanation {
  /** The optimised algebra. */
  plan: string;
  /** In the order in which they ran. */
  stages: ExplainedStage[];
  /** All of the above, for people. */
  text: string;
}

export function explanationOf(plan: string, stages: ExplainedStage[]): Explanation {
  const indent = (text: string) => text.replace(/^/gm, "    ");
  const described = stages.map(({ title, sql, notes, tasks, rows, milliseconds }, at) => {
    const facts = [`${rows} rows`, ...(tasks > 0 ? [`${tasks} tasks`] : []), `${milliseconds.toFixed(1)} ms`];
    const details = [...notes, ...(sql ? [sql.trim()] : [])].map(indent);
    return [`Stage ${at + 1}: ${title} (${facts.join(", ")})`, ...details].join("\n");
  });
  return { plan, stages, text: `${["Plan", indent(plan)].join("\n")}\n\n${described.join("\n\n")}\n` };
}
