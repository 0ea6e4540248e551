import { quoted } from "../problems.ts";
import { mappingError } from "./mapping-graph.ts";
import type { Expression } from "./model.ts";

/** Splits a template at its braces. There is one more text than there are references. */
export function parseTemplate(template: string): Expression {
  const fault = (reason: string) => mappingError(`the template ${quoted(template)} ${reason}`);
  const pieces = [""];
  for (let at = 0; at < template.length; at++) {
    const character = template[at];
    const inBraces = pieces.length % 2 === 0;
    if (character === "\\") {
      if (!/[{}\\]/.test(template[++at] ?? ""))
        throw fault("has a backslash that escapes neither a brace nor a backslash");
      pieces[pieces.length - 1] += template[at];
    } else if (character !== "{" && character !== "}") pieces[pieces.length - 1] += character;
    else if (inBraces === (character === "}") && !(inBraces && pieces.at(-1) === "")) pieces.push("");
    else throw fault(`has a ${character} out of place`);
  }
  if (pieces.length % 2 === 0) throw fault("has a { that is never closed");
  const [texts, references] = [0, 1].map((parity) => pieces.filter((_, at) => at % 2 === parity));
  return { kind: "template", texts, references };
}

export function escapeTemplate(text: string): string {
  return text.replace(/[{}\\]/g, "\\$&");
}
