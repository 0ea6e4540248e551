// https://docs.ogc.org/is/22-047r1/22-047r1.html#query-rewrite-extension
import { relationOfProperty } from "../../geometry/index.ts";
import { GEO, GEOF, Kind } from "../../rdf/index.ts";
import type { Snapshot } from "../../storage/index.ts";
import type { Related, Triple } from "../algebra.ts";
import type { Schema } from "./schema.ts";

const SERIALISATIONS = [GEO.asWKT, GEO.asGML, GEO.asGeoJSON, GEO.asKML, GEO.hasSerialization];

/** Also finds the pairs whose geometries stand in `property`'s relation; undefined if it has none, or nothing could. */
export function relatedBy(
  property: string,
  asserted: Triple,
  snapshot: Snapshot,
  schema?: Schema,
): Related | undefined {
  const relation = relationOfProperty(property);
  if (!relation) return undefined;
  const stored = (properties: readonly string[], objects: Kind) =>
    [...new Set(properties.flatMap((one) => schema?.properties.below(one) ?? one))].filter((one) => {
      const id = snapshot.predicateId(one);
      return id !== undefined && snapshot.statistics(id).some(({ kind }) => kind === objects);
    });
  const serialisations = stored(SERIALISATIONS, Kind.geometry);
  const defaults = stored([GEO.hasDefaultGeometry, GEO.defaultGeometry], Kind.iri);
  const others = stored([GEO.hasGeometry], Kind.iri).filter((one) => !defaults.includes(one));
  if (serialisations.length === 0) return undefined;
  return { kind: "related", asserted, function: GEOF.namespace + relation, ways: { serialisations, defaults, others } };
}
