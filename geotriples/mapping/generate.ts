import { GEO, RDFS, STRDF, XSD } from "../../rdf/index.ts";
import { quoteIdentifier } from "../connectors/postgres.ts";
import { type Column, distinctNames, PARENT_COLUMN, type TableShape } from "../connectors/table.ts";
import { type GenerationOptions, type GeodataFormat, readingOptionsIn } from "../options.ts";
import { DEFAULT_BASE, PP, QL, RML, ROW_NUMBER, RR, RRX, RRXF } from "./namespaces.ts";
import { keepsColumn } from "./table-filter.ts";
import { escapeTemplate } from "./templates.ts";

/** A table to write a mapping for. */
export interface MappedTable {
  table: TableShape;
  /** The part of its IRIs that no other table shares. */
  slug: string;
  /** That of the table whose rows hold its rows. */
  parentSlug?: string;
  file?: { path: string; format: GeodataFormat };
}

/** Best first. */
const LABEL_COLUMNS = [
  /^name$/,
  /^(label|title|nom|nome|nombre|naam|navn|namn|nimi|nazwa|bezeichnung|όνομα|название)$/,
  /^name_(en|english)$/,
  /^(?!(user|file|first|last|sur|host)_?name$).+name$/,
  /^(name|naam)(_?\d|_?\p{L}{2}|_(long|full|local))$/u,
];

const GEOMETRY_PROPERTIES = {
  dimension: "integer",
  coordinateDimension: "integer",
  spatialDimension: "integer",
  is3D: "boolean",
  isEmpty: "boolean",
  isSimple: "boolean",
};

/** What a Turtle name or an IRI can hold of a text. Letter case is dropped, so that it does not matter in a header. */
export function safeName(text: string): string {
  const words = text
    .normalize("NFKC")
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{Nd}]+/gu) ?? ["unnamed"];
  return words.join("_");
}

export function classNameOf(layer: string): string {
  return safeName(layer).replace(/^\p{Ll}/u, (letter) => letter.toUpperCase());
}

const literal = (text: string) => JSON.stringify(text);

export function baseOf({ base = DEFAULT_BASE }: GenerationOptions): string {
  return /[/#:]$/.test(base) ? base : `${base}/`;
}

/** RML for files and R2RML for a database: a feature map for each table, and a geometry map for each geometry. */
export function writeMapping(tables: readonly MappedTable[], options: GenerationOptions): string {
  const base = baseOf(options);
  const prefixes = {
    rr: RR,
    ...(tables.some(({ file }) => file) && { rml: RML, ql: QL }),
    rrx: RRX,
    rrxf: RRXF,
    pp: PP,
    rdfs: RDFS.namespace,
    xsd: XSD.namespace,
    ...(options.vocabulary === "strdf" ? { strdf: STRDF.namespace } : { geo: GEO.namespace }),
    onto: `${base}ontology${base.includes("#") ? "/" : "#"}`,
  };
  const declarations = Object.entries(prefixes).map(([prefix, namespace]) => `@prefix ${prefix}: <${namespace}> .\n`);
  return [declarations.join(""), ...tables.flatMap((table) => new TableWriter(table, options).blocks())].join("\n");
}

function block(subject: string, lines: string[]): string {
  return `${subject}\n${lines.map((line) => `  ${line}`).join(" ;\n")} .\n`;
}

function statement(predicate: string, object: string): string {
  return `rr:predicateObjectMap [\n    rr:predicate ${predicate} ;\n    rr:objectMap [ ${object} ]\n  ]`;
}

class TableWriter {
  readonly #mapped: MappedTable;
  readonly #options: GenerationOptions;
  readonly #isGeoSparql: boolean;

  constructor(mapped: MappedTable, options: GenerationOptions) {
    this.#mapped = mapped;
    this.#options = options;
    this.#isGeoSparql = options.vocabulary !== "strdf";
  }

  blocks(): string[] {
    const { table, slug } = this.#mapped;
    const columns = table.columns.filter((column) => keepsColumn(this.#options.filter, table, column.name));
    const geometries = columns.filter(({ geometry }) => geometry);
    const attributes = columns.filter(({ geometry, name }) => !geometry && !(table.parent && name === PARENT_COLUMN));
    const paths = distinctNames(geometries.map(({ name }) => (geometries.length === 1 ? "geometry" : safeName(name))));
    const classes = [
      `onto:${classNameOf(table.name)}`,
      ...(geometries.length > 0 && this.#isGeoSparql ? ["geo:Feature"] : []),
    ];
    const feature = block(`<#${slug}>`, [
      "a rr:TriplesMap",
      this.#sourceLine(),
      `rr:subjectMap [ rr:template ${this.#template("id")} ; rr:class ${classes.join(", ")} ]`,
      ...this.#attributeLines(attributes),
      ...geometries.flatMap((column, at) => this.#geometryLinks(column, paths[at])),
    ]);
    const geometryMaps = this.#isGeoSparql ? geometries.map((column, at) => this.#geometryMap(column, paths[at])) : [];
    return [this.#source(), feature, ...geometryMaps];
  }

  #sourceLine(): string {
    return `${this.#mapped.file ? "rml:logicalSource" : "rr:logicalTable"} <#${this.#mapped.slug}/source>`;
  }

  #source(): string {
    const { table, slug, file } = this.#mapped;
    const { schema = "", table: relation = "", query } = table.relation ?? {};
    const formulation = file?.format === "shapefile" ? "SHP" : file?.format === "csv" ? "CSV" : "ROW";
    const origin = file
      ? [
          `rml:source ${literal(file.path)}`,
          `rml:referenceFormulation ql:${formulation}`,
          `rml:iterator ${literal(table.name)}`,
        ]
      : [
          query
            ? `rr:sqlQuery ${literal(query)}`
            : `rr:tableName ${literal([schema, relation].map(quoteIdentifier).join("."))}`,
        ];
    const settings = Object.entries(readingOptionsIn(this.#options)).map(
      ([name, value]) => `pp:${name} ${JSON.stringify(value)}`,
    );
    return block(`<#${slug}/source>`, [...origin, "pp:tidy true", ...settings]);
  }

  #name(column: string): string {
    return this.#mapped.file ? column : quoteIdentifier(column);
  }

  #reference(column: string): string {
    return `${this.#mapped.file ? "rml:reference" : "rr:column"} ${literal(this.#name(column))}`;
  }

  #template(path: string, slug = this.#mapped.slug, id?: string): string {
    const key = this.#mapped.table.relation?.key.map((column) => this.#name(column)) ?? [];
    const references = (id ? [id] : key.length > 0 ? key : [ROW_NUMBER]).map((name) => `{${escapeTemplate(name)}}`);
    return literal(`${baseOf(this.#options)}${slug}/${path}/${references.join("/")}`);
  }

  #attributeLines(columns: Column[]): string[] {
    const names = distinctNames(columns.map(({ name }) => safeName(name)));
    const label = LABEL_COLUMNS.map((pattern) => names.findIndex((name) => pattern.test(name))).find((at) => at >= 0);
    const lines = columns.map(({ name, datatype }, at) => {
      const typed = datatype ? ` ; rr:datatype ${datatype.replace(XSD.namespace, "xsd:")}` : "";
      return statement(`onto:${names[at]}`, this.#reference(name) + typed);
    });
    if (label !== undefined)
      lines.unshift(statement("rdfs:label", `${this.#reference(columns[label].name)} ; rr:datatype xsd:string`));
    const { parentSlug } = this.#mapped;
    if (parentSlug)
      lines.push(statement("onto:partOf", `rr:template ${this.#template("id", parentSlug, PARENT_COLUMN)}`));
    return lines;
  }

  #call(name: string, column: Column, datatype: string): string {
    return `rrx:function rrxf:${name} ; rrx:argumentMap ( [ ${this.#reference(column.name)} ] ) ; rr:datatype ${datatype}`;
  }

  #properties(column: Column, prefix: string): string[] {
    const wanted = this.#options.geometryProperties ? Object.entries(GEOMETRY_PROPERTIES) : [];
    return wanted.map(([name, type]) => statement(`${prefix}:${name}`, this.#call(name, column, `xsd:${type}`)));
  }

  #geometryNode(column: Column, path: string): string {
    return `rr:template ${this.#template(path)} ; pp:requires ${literal(this.#name(column.name))}`;
  }

  #geometryLinks(column: Column, path: string): string[] {
    if (this.#isGeoSparql) return [statement("geo:hasGeometry", this.#geometryNode(column, path))];
    return [
      statement("strdf:hasGeometry", this.#call("strdfWKT", column, "strdf:WKT")),
      ...this.#properties(column, "onto"),
    ];
  }

  #geometryMap(column: Column, path: string): string {
    const axes = column.geometry?.axes?.map((at) => literal(this.#mapped.table.columns[at].name));
    const comment = axes ? `# ${literal(column.name)} is the point at ${axes.join(" and ")}.\n` : "";
    return block(`${comment}<#${this.#mapped.slug}/${path}>`, [
      "a rr:TriplesMap",
      this.#sourceLine(),
      `rr:subjectMap [ ${this.#geometryNode(column, path)} ; rr:class geo:Geometry ]`,
      statement("geo:asWKT", this.#call("asWKT", column, "geo:wktLiteral")),
      ...this.#properties(column, "geo"),
    ]);
  }
}
