import { type Box, RADIANS, withoutOvershoot } from "./geometry.ts";
import { hasLength, isSmallSimpleRing } from "./quick-validity.ts";
import { LINE_STRING, MULTI_POLYGON, POINT, POLYGON } from "./shape.ts";
import { HEADER_BYTES, ORDINATES, viewOf } from "./wkb.ts";

/** One pass over WKB that finds its box and, where that is cheap and certain, that it is valid. It allocates nothing. */
export class WkbSurvey {
  xmin = Infinity;
  ymin = Infinity;
  xmax = -Infinity;
  ymax = -Infinity;
  /** For degrees: the envelope, grown to hold the geodesics between the vertices and a pole that a ring goes round. */
  west = Number.NaN;
  south = Number.NaN;
  east = Number.NaN;
  north = Number.NaN;
  /** False only means that GEOS has to decide. */
  certainlyValid = false;

  private lowestPeak = Infinity;
  private highestPeak = -Infinity;
  private crossesAntimeridian = false;

  get empty(): boolean {
    return this.xmin > this.xmax;
  }

  run(view: DataView, judgeValidity: boolean): void {
    this.xmin = this.ymin = this.lowestPeak = Infinity;
    this.xmax = this.ymax = this.highestPeak = -Infinity;
    this.crossesAntimeridian = false;
    this.certainlyValid = judgeValidity;
    this.geometry(view, 0);
    this.spanGeodesics();
  }

  private geometry(view: DataView, start: number): number {
    const code = view.getInt32(start + 1, true);
    const type = code % 1000;
    const stride = ORDINATES[(code / 1000) | 0] * 8;
    let at = start + HEADER_BYTES;
    if (type === POINT) return this.positions(view, at, 1, stride, false);
    const count = view.getInt32(at, true);
    at += 4;
    if (type === LINE_STRING) {
      this.certainlyValid &&= count === 0 || hasLength(view, at, count, stride);
      return this.positions(view, at, count, stride, false);
    }
    if (count > 1 && (type === POLYGON || type === MULTI_POLYGON)) this.certainlyValid = false;
    for (let i = 0; i < count; i++) at = type === POLYGON ? this.ring(view, at, stride) : this.geometry(view, at);
    return at;
  }

  private ring(view: DataView, at: number, stride: number): number {
    const count = view.getInt32(at, true);
    this.certainlyValid &&= isSmallSimpleRing(view, at + 4, count, stride);
    return this.positions(view, at + 4, count, stride, true);
  }

  private positions(view: DataView, start: number, count: number, stride: number, ring: boolean): number {
    const end = start + count * stride;
    let bottom = Infinity;
    let top = -Infinity;
    let crossings = 0;
    let lastX = Number.NaN;
    let lastY = Number.NaN;
    for (let at = start; at < end; at += stride) {
      const x = view.getFloat64(at, true);
      const y = view.getFloat64(at + 8, true);
      if (x < this.xmin) this.xmin = x;
      if (x > this.xmax) this.xmax = x;
      if (y < bottom) bottom = y;
      if (y > top) top = y;
      // Only an edge that runs nearly east-west can peak between its ends.
      if (Math.abs(y - lastY) < (x - lastX) * (x - lastX) * RADIANS) {
        this.includePeak(withoutOvershoot(lastY), withoutOvershoot(y), x - lastX);
        if (Math.abs(x - lastX) > 180) crossings++;
      }
      lastX = x;
      lastY = y;
    }
    if (bottom < this.ymin) this.ymin = bottom;
    if (top > this.ymax) this.ymax = top;
    if (crossings > 0) this.crossesAntimeridian = true;
    if (ring && crossings % 2 === 1) this.includeLatitude(bottom + top > 0 ? 90 : -90);
    return end;
  }

  private includePeak(latitudeA: number, latitudeB: number, width: number): void {
    if (Math.abs(latitudeA) > 90 || Math.abs(latitudeB) > 90) return;
    const a = Math.tan(latitudeA * RADIANS);
    const b = Math.tan(latitudeB * RADIANS);
    const versine = 2 * Math.sin((width / 2) * RADIANS) ** 2;
    const slopeAtA = b - a + a * versine;
    if (slopeAtA * (a - b + b * versine) <= 0) return;
    const peak = Math.atan2(Math.sqrt((a - b) ** 2 + 2 * a * b * versine), Math.abs(Math.sin(width * RADIANS)));
    this.includeLatitude((Math.sign(slopeAtA) * peak) / RADIANS);
  }

  private includeLatitude(latitude: number): void {
    if (latitude < this.lowestPeak) this.lowestPeak = latitude;
    if (latitude > this.highestPeak) this.highestPeak = latitude;
  }

  /** Coordinates beyond the poles have no geodesics, so their box is just their envelope. */
  private spanGeodesics(): void {
    const onEarth = withoutOvershoot(this.ymin) >= -90 && withoutOvershoot(this.ymax) <= 90;
    this.west = onEarth && this.crossesAntimeridian ? Math.min(this.xmin, -180) : this.xmin;
    this.east = onEarth && this.crossesAntimeridian ? Math.max(this.xmax, 180) : this.xmax;
    this.south = onEarth ? Math.min(this.ymin, this.lowestPeak) : this.ymin;
    this.north = onEarth ? Math.max(this.ymax, this.highestPeak) : this.ymax;
  }
}

const survey = new WkbSurvey();

/** The box in the geometry's own coordinates, or undefined when it is empty. */
export function envelopeOf(wkb: Uint8Array): Box | undefined {
  survey.run(viewOf(wkb), false);
  return survey.empty ? undefined : [survey.xmin, survey.ymin, survey.xmax, survey.ymax];
}

/** False only means that GEOS has to decide. */
export function isCertainlyValid(wkb: Uint8Array): boolean {
  survey.run(viewOf(wkb), true);
  return survey.certainlyValid;
}
