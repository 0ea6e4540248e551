import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseXml } from "../../geometry/literals/xml-tree.ts";
import { sharedPath } from "./shared-folder.ts";

export interface JtsAssertion {
  /** Such as "validate/TestRelatePL.xml". */
  file: string;
  description: string;
  /** In lower case, such as "equalstopo" or "getcentroid". */
  operation: string;
  /** WKT with planar coordinates, in the order of the operation's arguments. */
  a: string;
  b?: string;
  /** A DE-9IM pattern or a distance. */
  argument?: string;
  expected: string;
}

export interface JtsRelateAssertion {
  file: string;
  description: string;
  a: string;
  b: string;
  test: { kind: "relation"; relation: string } | { kind: "pattern"; pattern: string };
  expected: boolean;
  /** Why GEOS gives the opposite answer, for the two assertions that the suite's README lists. */
  erratum?: string;
}

const RELATION_OF_OPERATION = {
  contains: "sfContains",
  coveredby: "coveredBy",
  covers: "covers",
  crosses: "sfCrosses",
  disjoint: "sfDisjoint",
  equalstopo: "sfEquals",
  intersects: "sfIntersects",
  overlaps: "sfOverlaps",
  touches: "sfTouches",
  within: "sfWithin",
};

const ERRATA = [
  {
    operation: "equalstopo",
    description: "P/L-2: a point and a zero-length line",
    reason: "the expected value contradicts the case's own matrix",
  },
  {
    operation: "relate",
    description: "LmL - disjoint with interior endpoints.",
    reason: "GEOS 3.13 misses the boundary of the second geometry (JTS issue 1175)",
  },
];

const childrenOf = (element, name) => element.children.filter((child) => child.name === name);
const textOf = (element, name) => childrenOf(element, name)[0]?.text.trim().replace(/\s+/g, " ");

function assertionsOfCase(file, element) {
  // LINEARRING is not standard WKT; a closed line is the same set of points.
  const geometry = (name) => name && textOf(element, name.toLowerCase())?.replace(/LINEARRING/gi, "LINESTRING");
  const operations = childrenOf(element, "test").flatMap((test) => childrenOf(test, "op"));
  return operations.map(({ attributes, text }) => ({
    file,
    description: textOf(element, "desc") ?? "",
    operation: attributes.name.toLowerCase(),
    a: geometry(attributes.arg1),
    b: geometry(attributes.arg2),
    argument: attributes.arg3,
    expected: text.trim(),
  }));
}

/** Every assertion of the JTS suite. */
export function jtsAssertions(): JtsAssertion[] {
  const root = sharedPath("suites", "jts-relate");
  const files = ["general", "validate"].flatMap((folder) =>
    readdirSync(join(root, folder)).map((name) => `${folder}/${name}`),
  );
  return files.flatMap((file) => {
    const run = parseXml(readFileSync(join(root, file), "utf8"), file);
    return childrenOf(run, "case").flatMap((element) => assertionsOfCase(file, element));
  });
}

/** The relate and predicate assertions, as spatial tests. */
export function jtsRelateAssertions(): JtsRelateAssertion[] {
  return jtsAssertions()
    .filter(({ operation }) => operation === "relate" || operation in RELATION_OF_OPERATION)
    .map(({ file, description, operation, a, b, argument, expected }) => ({
      file,
      description,
      a,
      b,
      test:
        operation === "relate"
          ? { kind: "pattern", pattern: argument }
          : { kind: "relation", relation: RELATION_OF_OPERATION[operation] },
      expected: expected === "true",
      erratum: ERRATA.find((erratum) => erratum.operation === operation && description.startsWith(erratum.description))
        ?.reason,
    }));
}

/** The DE-9IM patterns of JTS's `covers` and `coveredBy`, which GeoSPARQL does not name: any one of them must match. */
export const JTS_PATTERNS = {
  covers: ["T*****FF*", "*T****FF*", "***T**FF*", "****T*FF*"],
  coveredBy: ["T*F**F***", "*TF**F***", "**FT*F***", "**F*TF***"],
};

/**
 * The suite's planar coordinates are not latitudes, so its geometries are labelled with a projected CRS whose x is
 * east, and in which they lie on the Earth.
 */
export const JTS_CRS = "http://www.opengis.net/def/crs/EPSG/0/3857";
