import { GeometryError, METRES_PER_DEGREE, RADIANS, withoutOvershoot } from "../geometry.ts";
import {
  COLLECTION,
  collection,
  interpolate,
  LINE_STRING,
  mapPositions,
  type Path,
  POINT,
  POLYGON,
  type Position,
  primitive,
  primitivesOf,
  type Shape,
  signedArea,
} from "../shape.ts";
import { crossesAntimeridian, cutLine, cutPolygon, longitudeStep } from "./antimeridian.ts";
import { IDENTITY, type Projection, projectionOf } from "./projection.ts";
import type { CrsDefinition } from "./registry.ts";

/** How far a transformed edge may stray from the true image of the edge: in degrees of arc, about 11 m. */
export const EDGE_TOLERANCE = 1e-4;

/** A longer edge can be S-shaped, and so stray although its middle is in place. */
const LONGEST_EDGE_METRES = 200_000;
/** An edge that is still crooked after this many halvings crosses a tear in the projection. */
const MAX_HALVINGS = 40;
const MAX_ADDED_VERTICES = 200_000;

/** A position with its image. */
type Mapped = { source: Position; image: Position };

/** Carries shapes from one plane into a CRS, adding vertices wherever a straight edge bends on the way. */
export class Reprojection {
  private readonly from: Projection;
  private readonly to: Projection;
  private readonly target: CrsDefinition;
  private readonly toleranceMetres: number;
  private added = 0;

  constructor(from: Projection, target: CrsDefinition, toleranceMetres = EDGE_TOLERANCE * METRES_PER_DEGREE) {
    this.from = from;
    this.to = projectionOf(target);
    this.target = target;
    this.toleranceMetres = toleranceMetres;
  }

  /** Moves the vertices and nothing else. */
  vertices(shape: Shape): Shape {
    return mapPositions(shape, (position) => this.map(position).image);
  }

  /** In a geographic target, lines and polygons are also cut at the antimeridian and closed round the poles. */
  shape(shape: Shape): Shape {
    if (shape.type <= POLYGON) return shape.type === POINT ? this.vertices(shape) : this.lineOrPolygon(shape);
    const parts = shape.parts.map((part) => this.shape(part));
    return collection(shape.type, shape.type === COLLECTION ? parts : parts.flatMap(primitivesOf));
  }

  private lineOrPolygon({ type, paths }: Shape): Shape {
    this.added = 0;
    const images = paths.map((path) => this.path(path));
    const inDegrees = this.target.geographic && this.target.unit === 1;
    const torn = inDegrees && images.some(crossesAntimeridian);
    if (type === LINE_STRING) return torn ? cutLine(images[0]) : primitive(type, images);
    const insideOut = this.added > 0 && this.turnedInsideOut(paths[0], images[0]);
    if (!torn && !insideOut) return primitive(type, images);
    if (!inDegrees) throw this.outOfRange();
    return cutPolygon(images.map((ring, i) => (signedArea(paths[i]) < 0 ? ring.reverse() : ring)));
  }

  /** A ring round the far side of the map changes direction, and one round the whole world shrinks to a seam. */
  private turnedInsideOut(ring: Path, image: Path): boolean {
    const metres = this.target.unit * (this.target.geographic ? METRES_PER_DEGREE : 1);
    const enclosed = Math.sign(signedArea(ring)) * signedArea(image) * metres ** 2;
    const mostOfTheWorld = this.from === IDENTITY && Math.abs(signedArea(ring)) > 180 * 180;
    return enclosed < (mostOfTheWorld ? 1 : -1) * LONGEST_EDGE_METRES ** 2;
  }

  private path(path: Path): Path {
    const mapped = path.map((position) => this.map(position));
    const images = [mapped[0].image];
    for (let i = 1; i < mapped.length; i++) this.addEdge(mapped[i - 1], mapped[i], images, 0);
    return images;
  }

  private addEdge(start: Mapped, end: Mapped, images: Path, halvings: number): void {
    const middle = this.map(interpolate(start.source, end.source, 0.5));
    if (this.isStraight(start.image, middle.image, end.image)) {
      images.push(end.image);
      return;
    }
    if (halvings === MAX_HALVINGS || ++this.added > MAX_ADDED_VERTICES) throw this.outOfRange();
    this.addEdge(start, middle, images, halvings + 1);
    this.addEdge(middle, end, images, halvings + 1);
  }

  private isStraight(start: Position, middle: Position, end: Position): boolean {
    const [chordX, chordY] = this.offset(start, end, middle[1]);
    const [x, y] = this.offset(start, middle, middle[1]);
    const length = Math.hypot(chordX, chordY);
    if (length > LONGEST_EDGE_METRES) return false;
    const drift = Math.hypot(x - chordX / 2, y - chordY / 2);
    if (drift <= this.toleranceMetres) return true;
    // The middle may slide a little along the chord. Next to a tear it slides all the way to one end.
    return drift < length / 20 && Math.abs(x * chordY - y * chordX) / length <= this.toleranceMetres;
  }

  /** From one image to another, in metres. */
  private offset(from: Position, to: Position, latitude: number): Position {
    const { unit, geographic } = this.target;
    if (!geographic) return [(to[0] - from[0]) * unit, (to[1] - from[1]) * unit];
    const east = longitudeStep(from[0] * unit, to[0] * unit) * Math.cos(latitude * unit * RADIANS);
    return [east * METRES_PER_DEGREE, (to[1] - from[1]) * unit * METRES_PER_DEGREE];
  }

  private map(source: Position): Mapped {
    const [longitude, given] = this.from.toCrs84(source[0], source[1]);
    const latitude = withoutOvershoot(given);
    if (!(Math.abs(latitude) <= 90)) throw this.outOfRange();
    const image: Position = this.to.fromCrs84(longitude, latitude);
    if (Number.isNaN(image[0]) || !this.comesBack(image, longitude, latitude)) throw this.outOfRange();
    for (let axis = 2; axis < source.length; axis++) image.push(source[axis]);
    return { source, image };
  }

  /** Far from its area of use, a projection can put a point on top of another place. */
  private comesBack(image: Position, longitude: number, latitude: number): boolean {
    const [west, south, east, north] = this.target.area;
    if (this.target.geographic || (longitude >= west && longitude <= east && latitude >= south && latitude <= north)) {
      return true;
    }
    const [backLongitude, backLatitude] = this.to.toCrs84(image[0], image[1]);
    const eastward = longitudeStep(longitude, backLongitude) * Math.cos(latitude * RADIANS);
    return Math.hypot(eastward, backLatitude - latitude) < EDGE_TOLERANCE / 2;
  }

  private outOfRange(): GeometryError {
    return new GeometryError("range", `The geometry reaches beyond what <${this.target.iri}> can represent`);
  }
}
