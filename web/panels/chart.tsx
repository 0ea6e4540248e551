import { useState } from "preact/hooks";
import { cellText } from "../controls/term.tsx";
import { useSize } from "../controls/use-size.ts";
import { type Kind, measureOf } from "../results/cells.ts";
import type { Result } from "../results/result.ts";
import { countText, numberText, timeText } from "../results/wording.ts";
import { Bars, type Datum, Line } from "./plots.tsx";

const PIXELS_FOR_A_BAR = 30;
const MOST_POINTS = 5000;

export function Chart({ result, rows }: { result: Result; rows: number[] }) {
  const { kinds, variables } = result;
  const numbers = variables.filter((_, at) => kinds[at] === "number");
  const others = variables.filter((_, at) => kinds[at] !== "geometry");
  const firstOf = (kind: Kind) => variables[kinds.indexOf(kind)];
  const [y, setY] = useState(numbers.at(-1) ?? "");
  const [x, setX] = useState(firstOf("time") ?? firstOf("text") ?? firstOf("node") ?? others[0]);
  const [chosenType, setType] = useState<string>();
  const { ref, width, height } = useSize<HTMLDivElement>();
  const [xColumn, yColumn] = [variables.indexOf(x), variables.indexOf(y)];
  const isMeasured = kinds[xColumn] === "time" || kinds[xColumn] === "number";
  const type = chosenType ?? (isMeasured ? "line" : "bar");
  const taken = rows.slice(0, type === "bar" ? Math.max(1, Math.floor(width / PIXELS_FOR_A_BAR)) : MOST_POINTS);
  const data = taken
    .map((row, at): Datum => {
      const { [xColumn]: across, [yColumn]: up } = result.rows[row];
      return {
        label: across ? cellText(across) : "",
        x: isMeasured && type === "line" ? measureOf(across) : at,
        y: measureOf(up),
      };
    })
    .filter((datum) => Number.isFinite(datum.x + datum.y));
  const xText = kinds[xColumn] === "time" ? timeText : numberText;
  const plot = { data, width, height, title: `${y} by ${x}` };
  return (
    <div class="chart">
      {numbers.length > 0 && (
        <div class="settings">
          <Choice label="Type" value={type} options={["bar", "line"]} onChoose={setType} />
          <Choice label="Across" value={x} options={others} onChoose={setX} />
          <Choice label="Up" value={y} options={numbers} onChoose={setY} />
          {taken.length < rows.length && <small>The first {countText(taken.length)} rows</small>}
        </div>
      )}
      <div ref={ref} class="plot">
        {data.length === 0 && <p class="hint">A chart needs a column of numbers, such as a COUNT.</p>}
        {data.length > 0 &&
          width > 0 &&
          (type === "bar" ? <Bars {...plot} /> : <Line {...plot} xText={isMeasured ? xText : undefined} />)}
      </div>
    </div>
  );
}

function Choice({
  label,
  value,
  options,
  onChoose,
}: {
  label: string;
  value: string;
  options: string[];
  onChoose(value: string): void;
}) {
  return (
    <label>
      {label}
      <select value={value} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </label>
  );
}
