import type { Quad, DataFactory as RdfJsFactory } from "@rdfjs/types";
import { DataFactory } from "rdf-data-factory";

export const factory: Required<RdfJsFactory<Quad>> = new DataFactory<Quad>();
