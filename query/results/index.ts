export { askResult } from "./ask-result.ts";
export {
  RESULT_FORMATS,
  type ResultForm,
  type ResultFormatInfo,
  resultFormatOfName,
  resultFormatsFor,
} from "./formats.ts";
export { type GraphSource, graphResult } from "./graph-result.ts";
export type * from "./query-result.ts";
export { selectResult } from "./select-result.ts";
export type * from "./solutions.ts";
