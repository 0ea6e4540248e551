import { computed } from "@preact/signals";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { IconButton } from "../controls/icon.tsx";
import type { Span } from "../results/cells.ts";
import { histogramOf } from "../results/histogram.ts";
import { timeText } from "../results/wording.ts";
import { layers, period } from "../state/workspace.ts";

const BINS = 96;
const STEPS = 480;
const PLAY_MS = 12_000;
const FRAME_MS = 50;

const spread = computed(() => {
  const all = layers.value.flatMap(({ visible, result }) => (visible.value && result.value?.times) || []);
  if (all.length === 0) return undefined;
  const first = Math.min(...all.map(({ range }) => range[0]));
  const range: Span = [first, Math.max(first + 1000, ...all.map(({ range }) => range[1]))];
  return { range, counts: histogramOf(all, range, BINS) };
});

export function Timeline() {
  return spread.value ? <Slider {...spread.value} /> : null;
}

function Slider({ range, counts }: { range: Span; counts: number[] }) {
  const [first, last] = range;
  const length = last - first;
  const [from, to] = (period.value ?? range).map((time) => Math.max(first, Math.min(last, time)));
  const [isPlaying, setPlaying] = useState(false);
  // An ordinary effect is undone only after the next paint, and until then the timer would overwrite a choice.
  useLayoutEffect(
    () => (isPlaying ? play([first, last], () => setPlaying(false)) : undefined),
    [isPlaying, first, last],
  );
  const choose = (next: Span | undefined) => {
    setPlaying(false);
    period.value = next;
  };
  const thumb = (label: string, time: number, move: (time: number) => Span) => (
    <input
      type="range"
      max={STEPS}
      aria-label={label}
      aria-valuetext={timeText(time, length)}
      value={Math.round(((time - first) / length) * STEPS)}
      onInput={({ currentTarget }) => choose(move(first + (currentTarget.valueAsNumber / STEPS) * length))}
    />
  );
  return (
    <section class="timeline" aria-label="Timeline">
      <IconButton
        icon={isPlaying ? "pause" : "play"}
        label={isPlaying ? "Pause" : "Play"}
        onClick={() => setPlaying(!isPlaying)}
      />
      <div class="track">
        <Histogram
          counts={counts}
          shares={[(from - first) / length, (to - first) / length]}
          onChoose={([a, b]) => choose([first + a * length, first + b * length])}
        />
        {thumb("From", from, (time) => [time, Math.max(time, to)])}
        {thumb("To", to, (time) => [Math.min(time, from), time])}
      </div>
      <p class="period">
        <span>{timeText(from, length)}</span>
        <span>{timeText(to, length)}</span>
        <small>UTC</small>
      </p>
      <IconButton icon="close" label="Show all times" disabled={!period.value} onClick={() => choose(undefined)} />
    </section>
  );
}

/** Slides the period to the end of the range, and returns what stops it. */
function play([first, last]: Span, onEnd: () => void): () => void {
  const length = last - first;
  const [from, to] = period.value ?? [first, last];
  const width = to - from < 0.9 * length ? Math.max(to - from, length / BINS) : length / 10;
  const start = from >= first && from + width < last - length / STEPS ? from : first;
  const began = performance.now();
  const timer = setInterval(() => {
    const end = Math.min(last, start + width + ((performance.now() - began) / PLAY_MS) * length);
    period.value = [end - width, end];
    if (end === last) onEnd();
  }, FRAME_MS);
  return () => clearInterval(timer);
}

/** A drag within the chosen part moves it, and one elsewhere chooses anew. */
function Histogram({
  counts,
  shares: [from, to],
  onChoose,
}: {
  counts: number[];
  shares: Span;
  onChoose(shares: Span): void;
}) {
  const drag = useRef<(share: number) => Span>(undefined);
  const tallest = Math.max(1, ...counts);
  const shareAt = ({ currentTarget, clientX }: PointerEvent) => {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    return Math.max(0, Math.min(1, (clientX - left) / width));
  };
  const onPointerDown = (event: PointerEvent) => {
    const [grip, width] = [shareAt(event), to - from];
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    drag.current = (share) => {
      if (grip < from || grip > to || width > 0.99) return [Math.min(grip, share), Math.max(grip, share)];
      const start = Math.max(0, Math.min(1 - width, from + share - grip));
      return [start, start + width];
    };
  };
  return (
    <svg
      viewBox={`0 0 ${BINS} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Rows over time"
      onPointerDown={onPointerDown}
      onPointerMove={(event) => drag.current && onChoose(drag.current(shareAt(event)))}
      onLostPointerCapture={() => (drag.current = undefined)}
    >
      <rect class="window" x={from * BINS} width={(to - from) * BINS} height="1" />
      {counts.map((count, at) => {
        const height = count > 0 ? Math.max(0.04, (0.92 * count) / tallest) : 0;
        const isChosen = at + 1 > from * BINS && at < to * BINS;
        return (
          <rect key={at} class={isChosen ? "chosen" : ""} x={at + 0.1} y={1 - height} width="0.8" height={height} />
        );
      })}
    </svg>
  );
}
