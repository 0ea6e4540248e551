export type { GenerationOptions, GeodataFormat, MappingOptions, ReadingOptions } from "./geotriples/index.ts";
export * from "./library/index.ts";
export type { GeometryReport, LoadProgress, SkippedStatement, TripleFormat } from "./loader/index.ts";
export type {
  AskResult,
  Bindings,
  Explanation,
  GraphResult,
  Optimisations,
  QueryOptions,
  QueryResult,
  ResultFormat,
  SelectResult,
  UpdateReport,
} from "./query/index.ts";
export { type ErrorCode, factory, PeriplusError, type RdfFormat } from "./rdf/index.ts";
export type { BackupReport, CheckReport, Layout } from "./storage/index.ts";
