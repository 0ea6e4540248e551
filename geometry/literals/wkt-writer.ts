import { COLLECTION, type Path, POLYGON, type Shape, TYPE_NAMES } from "../shape.ts";
import type { Layout } from "../wkb.ts";

const LAYOUT_TAGS = ["", " Z ", " M ", " ZM "];

export function writeWkt(shape: Shape, layout: Layout): string {
  const tag = TYPE_NAMES[shape.type].toUpperCase() + LAYOUT_TAGS[layout];
  const text = body(shape, layout);
  return text === "EMPTY" ? `${tag.trimEnd()} EMPTY` : tag + text;
}

function body({ type, paths, parts }: Shape, layout: Layout): string {
  if (paths.length + parts.length === 0) return "EMPTY";
  if (type < POLYGON) return pathText(paths[0]);
  if (type === POLYGON) return `(${paths.map(pathText).join(",")})`;
  return `(${parts.map((part) => (type === COLLECTION ? writeWkt : body)(part, layout)).join(",")})`;
}

function pathText(path: Path): string {
  return `(${path.map((position) => position.join(" ")).join(",")})`;
}
