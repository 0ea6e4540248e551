const WHOLE = new Intl.NumberFormat("en");
const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const DAY = 86_400_000;

export function countText(count: number): string {
  return WHOLE.format(count);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${countText(count)} ${count === 1 ? one : many}`;
}

export function numberText(value: number): string {
  const size = Math.abs(value);
  if (size >= 1_000_000) return COMPACT.format(value);
  return size >= 1000 ? WHOLE.format(Math.round(value)) : SHORT.format(value);
}

export function durationText(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
}

export function sizeText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power > 0 ? 1 : 0)} ${["B", "KB", "MB", "GB", "TB"][power]}`;
}

/** In UTC, and as exact as times that lie within `range` milliseconds call for. */
export function timeText(time: number, range: number): string {
  const [date, clock] = (new Date(time).toJSON() ?? "").split("T");
  return range > 60 * DAY || !clock ? date : `${date} ${clock.slice(0, range > DAY / 8 ? 5 : 8)}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
