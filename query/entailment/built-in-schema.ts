// The class and property hierarchies of GeoSPARQL 1.1, Simple Features and GML 3.2, which hold without being loaded.
import { RELATIONS, relationOfProperty } from "../../geometry/index.ts";
import { GEO, RDFS, WELL_KNOWN_PREFIXES } from "../../rdf/index.ts";

/** Each key, and the local names in its own namespace that stand directly below it. */
type Families = Record<string, string>;

const CLASSES: Families = {
  "geo:SpatialObject": "Feature Geometry",
  "geo:SpatialObjectCollection": "FeatureCollection GeometryCollection",
  "geo:Geometry": "sf:Geometry gml:AbstractGeometry gml:AbstractCurveSegment gml:AbstractSurfacePatch",
  "sf:Geometry": "Point Curve Surface GeometryCollection",
  "sf:Curve": "LineString",
  "sf:LineString": "Line LinearRing",
  "sf:Surface": "Polygon PolyhedralSurface",
  "sf:Polygon": "Triangle Envelope",
  "sf:PolyhedralSurface": "TIN",
  "sf:GeometryCollection": "MultiPoint MultiCurve MultiSurface",
  "sf:MultiCurve": "MultiLineString",
  "sf:MultiSurface": "MultiPolygon",
  "gml:AbstractGeometry": "AbstractGeometricPrimitive GeometricComplex MultiGeometry",
  "gml:AbstractGeometricPrimitive": "Point Curve Surface Solid OrientableCurve OrientableSurface",
  "gml:GeometricComplex": "Composite",
  "gml:Composite": "CompositeCurve CompositeSurface CompositeSolid",
  "gml:MultiGeometry": "MultiPoint MultiCurve MultiSurface MultiSolid",
  "gml:OrientableCurve": "Curve CompositeCurve",
  "gml:OrientableSurface": "Surface CompositeSurface",
  "gml:CompositeCurve": "Ring",
  "gml:CompositeSurface": "Shell",
  "gml:Ring": "LinearRing",
  "gml:Surface": "Polygon PolyhedralSurface",
  "gml:PolyhedralSurface": "TriangulatedSurface",
  "gml:TriangulatedSurface": "Tin",
  "gml:AbstractCurveSegment":
    "LineString LineStringSegment ArcString ArcStringByBulge ArcByCenterPoint Clothoid GeodesicString OffsetCurve SplineCurve",
  "gml:ArcString": "Arc",
  "gml:Arc": "Circle",
  "gml:ArcStringByBulge": "ArcByBulge",
  "gml:ArcByCenterPoint": "CircleByCenterPoint",
  "gml:GeodesicString": "Geodesic",
  "gml:SplineCurve": "BSpline PolynomialSpline",
  "gml:BSpline": "Bezier",
  "gml:PolynomialSpline": "CubicSpline",
  "gml:AbstractSurfacePatch": "AbstractParametricCurveSurface PolygonPatch",
  "gml:AbstractParametricCurveSurface": "AbstractGriddedSurface",
  "gml:AbstractGriddedSurface": "Cone Cylinder Sphere",
  "gml:PolygonPatch": "Rectangle Triangle",
};

const PROPERTIES: Families = {
  "geo:hasGeometry": "hasDefaultGeometry hasBoundingBox hasCentroid",
  // GeoSPARQL 1.0's name and 1.1's are equivalent.
  "geo:hasDefaultGeometry": "defaultGeometry",
  "geo:defaultGeometry": "hasDefaultGeometry",
  "geo:hasSerialization": "asWKT asGML asGeoJSON asKML asDGGS",
  "geo:hasSize": "hasLength hasPerimeterLength hasArea hasVolume",
  "geo:hasMetricSize": "hasMetricLength hasMetricPerimeterLength hasMetricArea hasMetricVolume",
};

const RELATION_NAMES = RELATIONS.filter((name) => relationOfProperty(GEO.namespace + name)).join(" ");

const DOMAINS: Families = {
  "geo:Feature": "hasGeometry",
  "geo:Geometry": "hasSerialization dimension coordinateDimension spatialDimension isEmpty isSimple",
  "geo:SpatialObject": `hasSize hasMetricSize ${RELATION_NAMES}`,
};

const RANGES: Families = { "geo:Geometry": "hasGeometry", "geo:SpatialObject": RELATION_NAMES };

function axioms(predicate: string, families: Families): [string, string, string][] {
  return Object.entries(families).flatMap(([object, members]) => {
    const expand = (name: string) => {
      const [local, prefix = object.split(":")[0]] = name.split(":").reverse();
      return WELL_KNOWN_PREFIXES[prefix] + local;
    };
    return members.split(" ").map((subject): [string, string, string] => [expand(subject), predicate, expand(object)]);
  });
}

export const BUILT_IN_AXIOMS = [
  ...axioms(RDFS.subClassOf, CLASSES),
  ...axioms(RDFS.subPropertyOf, PROPERTIES),
  ...axioms(RDFS.domain, DOMAINS),
  ...axioms(RDFS.range, RANGES),
];
