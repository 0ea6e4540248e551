import { CRS84 } from "../geometry/index.ts";

const EPSG_4326 = String.raw`(?:https?://www\.opengis\.net/def/crs/EPSG/[\d.]+/|urn:(?:x-)?ogc:def:crs:EPSG:(?:[\d.]*:)?|EPSG:)4326`;
const WKT_LABEL = new RegExp(String.raw`^(\s*<)${EPSG_4326}(?=>)`, "i");
const GML_LABEL = new RegExp(String.raw`(srsName\s*=\s*["'])${EPSG_4326}(?=["'])`, "gi");

/**
 * Relabels EPSG:4326 as CRS84, for data whose coordinates are longitude first in spite of their label. The literal
 * itself changes, so that it means the same here, in an export and to whoever reads a query's result.
 */
export function relabelAsLonLat(lexical: string): string {
  return lexical.replace(WKT_LABEL, `$1${CRS84}`).replace(GML_LABEL, `$1${CRS84}`);
}
