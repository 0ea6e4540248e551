import type { Command } from "commander";
import type { StoreInfo } from "../../index.ts";
import { examples } from "../flags.ts";
import { withStore } from "../store-session.ts";
import { counted, printable, sizeText } from "../wording.ts";

const PREDICATES_SHOWN = 20;

export function addInfo(program: Command): void {
  program
    .command("info")
    .description("tell what a store holds")
    .argument("<store>", "the store's folder")
    .option("--json", "print JSON, with every predicate")
    .addHelpText("after", examples("periplus info places", "periplus info places --json | jq .triples"))
    .action(async (path: string, { json }: { json?: boolean }) => {
      const info = await withStore(path, {}, (store) => store.info());
      console.log(json ? JSON.stringify(info, null, 2) : printable(described(info)));
    });
}

function described(info: StoreInfo): string {
  const number = (value: number) => value.toLocaleString("en");
  const facts = {
    Store: info.path,
    Triples: number(info.triples),
    Geometries: number(info.geometries),
    Extent: info.extent
      ? `${info.extent.map((degrees) => Number(degrees.toFixed(4))).join(", ")} (west, south, east, north)`
      : "none",
    Size: `${sizeText(info.bytes)} in ${counted(info.files, "file")} and ${counted(info.segments, "segment")}`,
    Layout: info.layout,
    Version: `commit ${info.version}, format ${info.format}`,
    Predicates: number(info.predicates.length),
  };
  const width = number(info.predicates[0]?.triples ?? 0).length;
  const unshown = info.predicates.length - PREDICATES_SHOWN;
  return [
    ...Object.entries(facts).map(([label, value]) => `${label.padEnd(12)}${value}`),
    ...info.predicates
      .slice(0, PREDICATES_SHOWN)
      .map(({ iri, triples }) => `  ${number(triples).padStart(width)}  ${iri}`),
    ...(unshown > 0 ? [`  and ${number(unshown)} more, which --json lists`] : []),
  ].join("\n");
}
