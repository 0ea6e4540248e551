import { useLayoutEffect, useState } from "preact/hooks";

interface Props {
  label: string;
  /** The CSS variable that takes the size of the pane at `edge` of the window. */
  property: string;
  edge: "left" | "bottom";
  initial: number;
}

const LEAST = { left: 320, bottom: 90 };
const STEPS: Record<string, number> = { ArrowRight: 24, ArrowUp: 24, ArrowLeft: -24, ArrowDown: -24 };

export function Splitter({ label, property, edge, initial }: Props) {
  const [size, setSize] = useState(initial);
  const most = (edge === "left" ? innerWidth : innerHeight) - 320;
  const resize = (next: number) => setSize(Math.round(Math.max(LEAST[edge], Math.min(most, next))));
  useLayoutEffect(() => document.documentElement.style.setProperty(property, `${size}px`), [property, size]);
  return (
    <hr
      class="splitter"
      tabIndex={0}
      aria-label={label}
      aria-orientation={edge === "left" ? "vertical" : "horizontal"}
      aria-valuenow={size}
      aria-valuemin={LEAST[edge]}
      aria-valuemax={most}
      onKeyDown={({ key }) => resize(size + (STEPS[key] ?? 0))}
      onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
      onPointerMove={({ currentTarget, pointerId, clientX, clientY }) => {
        if (currentTarget.hasPointerCapture(pointerId)) resize(edge === "left" ? clientX : innerHeight - clientY);
      }}
    />
  );
}
