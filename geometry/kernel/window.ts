/** A reusable box to search in: xmin, ymin, xmax, ymax. Passed as four arguments, each double would be allocated. */
export type Window = Float64Array;

export function newWindow(): Window {
  return new Float64Array(4);
}

export function setWindow(window: Window, xmin: number, ymin: number, xmax: number, ymax: number): Window {
  window[0] = xmin;
  window[1] = ymin;
  window[2] = xmax;
  window[3] = ymax;
  return window;
}
