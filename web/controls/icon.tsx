/** Strokes on a grid of 16. */
const PATHS = {
  play: "M5 3v10l8-5z",
  pause: "M5.5 3v10M10.5 3v10",
  stop: "M4 4h8v8H4z",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  up: "M4 10l4-4 4 4",
  down: "M4 6l4 4 4-4",
  back: "M10 3.5L5.5 8l4.5 4.5",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10M8 7.5v1",
  box: "M2.5 3.5h11v9h-11z",
  polygon: "M2.5 6.5L8 2.5l5.5 3-1.5 8-7.5-1z",
  filter: "M2.5 3.5h11L9.5 8.5v4.5l-3-1.5v-3z",
  unfilter: "M2 3h10L8.5 7.5M2 3l3.5 4.5V12M9.5 9.5l4 4M13.5 9.5l-4 4",
  tiles: "M8 2.5l6 3.5-6 3.5L2 6zM2 10l6 3.5 6-3.5",
  link: "M6.5 9.5l3-3M7 4.5l1-1a3 3 0 014.5 4.5l-1 1M9 11.5l-1 1A3 3 0 013.5 8l1-1",
  download: "M8 2.5v8M5 7.5l3 3 3-3M3 13.5h10",
  folder: "M2 3.5h4l1.5 2H14v7H2z",
  theme: "M13.5 9.5A5.8 5.8 0 016.5 2.5a5.8 5.8 0 107 7z",
  outward: "M9 3h4v4M13 3L7.5 8.5M11.5 10v3H3V4.5h3",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  icon: IconName;
  label: string;
  onClick(): void;
  pressed?: boolean;
  disabled?: boolean;
  /** Shown beside the icon where there is room. */
  text?: string;
}

export function IconButton({ icon, label, onClick, pressed, disabled, text }: IconButtonProps) {
  return (
    <button
      type="button"
      class="quiet"
      aria-label={label}
      title={label}
      aria-pressed={pressed}
      disabled={disabled}
      onClick={() => onClick()}
    >
      <Icon name={icon} />
      {text && <span class="optional">{text}</span>}
    </button>
  );
}
