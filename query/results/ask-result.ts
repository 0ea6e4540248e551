import { checkFormat } from "./formats.ts";
import type { AskResult, ResultFormat } from "./query-result.ts";
import { XML_START } from "./sparql-results.ts";

export function askResult(value: boolean): AskResult {
  return {
    form: "ask",
    value,
    serialize(format) {
      checkFormat(format, "ask");
      return written(value, format);
    },
  };
}

async function* written(value: boolean, format: ResultFormat): AsyncGenerator<Uint8Array> {
  if (format === "json") yield Buffer.from(`{"head":{},"boolean":${value}}\n`);
  else if (format === "xml") yield Buffer.from(`${XML_START}<head/>\n<boolean>${value}</boolean>\n</sparql>\n`);
  else yield Buffer.from(`${value}${format === "csv" ? "\r\n" : "\n"}`);
}
