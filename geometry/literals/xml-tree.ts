import { createRequire } from "node:module";
import { messageOf } from "../../rdf/index.ts";
import { MAX_NESTING, type Path } from "../shape.ts";
import { invalidLiteral } from "./path-rules.ts";

/** Names are local: published GML uses many namespaces, and often leaves its prefix undeclared. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

/** Each level of a collection takes two elements, and a surface's rings take a few more. */
const MAX_DEPTH = 2 * MAX_NESTING + 12;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

let saxes: typeof import("@rubensworks/saxes") | undefined;

/** The parser reads no DTD, so any entity but XML's own five is an error. */
export function parseXml(text: string, format: string): XmlElement {
  saxes ??= createRequire(import.meta.url)("@rubensworks/saxes") as typeof import("@rubensworks/saxes");
  const parser = new saxes.SaxesParser();
  const open: XmlElement[] = [{ name: "", attributes: {}, children: [], text: "" }];
  const addText = (piece: string) => {
    open[open.length - 1].text += piece;
  };
  parser.on("opentag", ({ name, attributes }) => {
    if (open.length > MAX_DEPTH) throw new Error(`elements nest more than ${MAX_DEPTH} deep`);
    const element = { name: name.slice(name.indexOf(":") + 1), attributes, children: [], text: "" };
    open[open.length - 1].children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    parser.write(text).close();
  } catch (error) {
    throw invalidLiteral(format, messageOf(error));
  }
  return open[0].children[0];
}

export function childrenNamed(element: XmlElement, ...names: string[]): XmlElement[] {
  return element.children.filter((child) => names.includes(child.name));
}

export function wordsOf(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

/** NaN for anything but a decimal number, unlike `Number`, which also takes "" and "0x10". */
export function decimalOf(text: string): number {
  return DECIMAL.test(text) ? Number(text) : Number.NaN;
}

/** The `<coordinates>` element that KML shares with GML 2: "x,y x,y", unless its attributes name other separators. */
export function readCoordinates({ text, attributes }: XmlElement): Path {
  const { cs = ",", ts = " ", decimal = "." } = attributes;
  const tight =
    cs.trim() === ""
      ? text
      : text
          .split(cs)
          .map((piece) => piece.trim())
          .join(cs);
  const tuples = ts.trim() === "" && cs.trim() !== "" ? wordsOf(tight) : tight.split(ts);
  return tuples
    .filter((tuple) => tuple.trim() !== "")
    .map((tuple) => (cs.trim() === "" ? wordsOf(tuple) : tuple.trim().split(cs)))
    .map((ordinates) => ordinates.map((ordinate) => decimalOf(ordinate.replace(decimal, "."))));
}
