import { surveyedIndexBox } from "./crs/index-box.ts";
import { latitudeFault } from "./crs/registry.ts";
import { CRS84, GeometryError } from "./geometry.ts";
import { geos } from "./geos.ts";
import { LiteralParser, type ParseOptions } from "./literals/literal-parser.ts";
import { typeOf } from "./wkb.ts";
import { WkbSurvey } from "./wkb-survey.ts";

/**
 * Reads geometry literals in bulk, leaving each result in its own fields until the next call.
 * `initGeometry` must have finished, because GEOS judges the validity of the harder polygons.
 */
export class GeometryReader {
  /** Its first `wkbLength` bytes are the geometry. The buffer is replaced when it has to grow. */
  wkb: Buffer;
  /** Of the same memory. */
  view: DataView;
  wkbLength = 0;
  crs = CRS84;
  /** The WKB base type, 1 to 7. */
  type = 0;
  /** Validity as Simple Features defines it. */
  valid = false;
  empty = false;
  /** The index box, in CRS84. */
  xmin = Number.NaN;
  ymin = Number.NaN;
  xmax = Number.NaN;
  ymax = Number.NaN;
  problem: "syntax" | "crs" | "range" | undefined = undefined;
  reason = "";

  private readonly parser: LiteralParser;
  private readonly survey = new WkbSurvey();

  constructor(options?: ParseOptions) {
    this.parser = new LiteralParser(options);
    this.wkb = this.parser.output.wkb;
    this.view = this.parser.output.view;
  }

  /**
   * Reads a lexical form in UTF-8. False means that there is no usable geometry, and `problem` and `reason` say why.
   * An impossible latitude is the problem "range" but still gives true, since planar relations can use it.
   */
  read(bytes: Buffer, start: number, end: number, datatype: string): boolean {
    this.problem = undefined;
    this.reason = "";
    try {
      this.parser.parse(bytes, start, end, datatype);
      this.describe();
      return true;
    } catch (error) {
      if (!(error instanceof GeometryError)) throw error;
      this.problem = error.problem === "crs" ? "crs" : "syntax";
      this.reason = error.message;
      return false;
    }
  }

  private describe(): void {
    const { survey } = this;
    const { output, crs } = this.parser;
    survey.run(output.view, true);
    this.wkb = output.wkb;
    this.view = output.view;
    this.wkbLength = output.length;
    this.crs = crs.iri;
    this.type = typeOf(output.wkb);
    this.empty = survey.empty;
    this.valid = survey.certainlyValid || this.validInGeos();
    if (survey.ymin < -90 || survey.ymax > 90) {
      this.reason = latitudeFault(crs, survey.ymin, survey.ymax) ?? "";
      if (this.reason !== "") this.problem = "range";
    }
    if (this.empty || !crs.likeCrs84) {
      [this.xmin, this.ymin, this.xmax, this.ymax] = surveyedIndexBox(survey, crs);
      return;
    }
    // The same box as above, without making an array for every literal.
    this.xmin = survey.west;
    this.ymin = survey.south;
    this.xmax = survey.east;
    this.ymax = survey.north;
  }

  private validInGeos(): boolean {
    return geos().using(this.wkb.subarray(0, this.wkbLength), (geometry) => geos().isValid(geometry));
  }
}
