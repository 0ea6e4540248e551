import { isAbsolute, relative, sep } from "node:path";

/** A folder counts as inside itself. On Windows the route to another drive is absolute. */
export function isInside(path: string, folder: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}
