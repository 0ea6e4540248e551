import { existsSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import type { LinkOptions, LinkReport, LinkSide, ResourceOptions, Store } from "../../index.ts";
import { examples, quietFlag, wholeNumber, withOptions, withResourceFlags } from "../flags.ts";
import { linkProblems, linkSummary, linkTables } from "../link-report.ts";
import { ProgressBar } from "../progress-bar.ts";
import { withNewOrOldStore, withStore } from "../store-session.ts";
import { printable } from "../wording.ts";

type Role = "source" | "target";
type SideFlags = { [Flag in `${Role}${"" | "Graph" | "Pattern" | "File" | "Mapping" | "TimeProperty"}`]?: string };
type Options = Omit<LinkOptions, "output"> & { output?: string };

interface Flags extends ResourceOptions, SideFlags, Omit<Options, Role | "evaluate"> {
  evaluate?: boolean | string;
  base?: string;
  config?: string;
  quiet?: boolean;
}

const CURVES_FILE = "link-evaluation.svg";

function sideFlags(role: Role): Option[] {
  const forms = [role, `${role}Graph`, `${role}Pattern`, `${role}File`];
  const flags = [
    new Option(`--${role} <class>`, "the members of a class; a file or a pattern is recognised too"),
    new Option(`--${role}-graph <iri>`, "the features of a named graph"),
    new Option(`--${role}-pattern <sparql>`, "the values of ?feature, or else of the first variable"),
    new Option(`--${role}-file <file>`, "the features of a file in any format that load reads"),
  ];
  return [
    ...flags.map((flag) => flag.conflicts(forms.filter((form) => form !== flag.attributeName()))),
    new Option(`--${role}-mapping <file>`, "an R2RML or RML mapping for that file"),
    new Option(`--${role}-time-property <iri>`, "where it differs from the other side's"),
  ];
}

export function addLink(program: Command): void {
  const command = program
    .command("link")
    .summary("find the spatial relations between two datasets, and store them")
    .description(
      "Find the spatial relations between two datasets, and commit them as links. Running it again replaces them.",
    )
    .argument("<store>", "the store's folder");
  withOptions(command, "Source", sideFlags("source"));
  withOptions(command, "Target (without one, the source is linked to itself)", sideFlags("target"));
  withOptions(command, "Links", [
    new Option(
      "--relations <list>",
      "any of intersects, contains, within, covers, coveredBy, equals, touches, crosses, overlaps (default: all), and near",
    ).argParser((text, earlier: string[] = []) => [...earlier, ...text.split(",").filter((name) => name.trim())]),
    new Option("--within <distance>", "add near links up to this distance, such as 500m or 2km"),
    new Option("--time-property <iri>", "keep only pairs whose values of this property are close"),
    new Option("--time-margin <duration>", "how close, such as 90m or 24h (default: 1d)"),
    new Option("--graph <iri>", "the named graph for the links (default: urn:periplus:links)").conflicts("output"),
    new Option("-o, --output <file>", "write N-Triples instead; - is standard output, and .gz compresses"),
  ]);
  withOptions(command, "Progressive linking", [
    new Option("--budget <count>", "verify only so many pairs, or a share such as 20%"),
    new Option("--time-limit <duration>", "stop verifying after so long, such as 30s"),
    new Option(
      "--method <name>",
      "giant (all pairs), progressive (default with a limit), dynamic, top-k, reciprocal-top-k or random",
    ),
    new Option("--weight <name>", "cf, js, chi2, mbro or isp (default: mbro, with js for ties)"),
    new Option("--secondary-weight <name>", "breaks ties, or with --scheme hybrid multiplies the weight"),
    new Option("--scheme <name>", "simple, composite or hybrid"),
    new Option("--tile-size <rule>", "avg, avg2, min or max of the source's boxes, or none for 1° (default: avg)"),
    new Option("--seed <number>", "of the random order (default: 0)").argParser(wholeNumber(0, 2 ** 31 - 1)),
    new Option(
      "--evaluate [svg]",
      `score the order against the optimum, and draw the curves (default: ${CURVES_FILE})`,
    ),
  ]);
  command
    .option("--config <file>", "a DS-JedAI YAML file; flags win over it")
    .option("--base <iri>", "what the IRIs of a file's features start with")
    .option("--rdfs", "give a class the members of its subclasses")
    .option("--partitions <count>", "split the work into at least so many tasks", wholeNumber(1))
    .addOption(quietFlag())
    .addHelpText(
      "after",
      examples(
        "periplus link places --source http://example.org/Country --target http://example.org/Port",
        "periplus link places --source countries.shp --target rivers.shp --relations crosses -o links.nt",
        "periplus link places --source-graph http://example.org/parcels --budget 20% --evaluate",
        "periplus link ice --source '?feature a <http://example.org/Image>' --target buoys.csv --time-property time",
      ),
    )
    .action(link);
  withResourceFlags(command);
}

async function link(path: string, flags: Flags, command: Command): Promise<void> {
  const options = await optionsOf(flags, command);
  const curves = flags.evaluate === true ? CURVES_FILE : flags.evaluate || undefined;
  const missing = [curves, options.output].map((file) => dirname(file ?? ".")).find((folder) => !existsSync(folder));
  const { PeriplusError } = await import("../../rdf/index.ts");
  if (missing) throw new PeriplusError("input", `There is no folder ${missing} to write in`);
  const { writeOutput } = await import("../output.ts");
  const bar = new ProgressBar(flags.quiet);
  const { onWarning } = bar;
  const work = async (store: Store, signal: AbortSignal) => {
    const toFile = (lines: AsyncIterable<Uint8Array>) => {
      bar.clear();
      return writeOutput(lines, options.output, signal);
    };
    const output = options.output === undefined ? undefined : toFile;
    const report = await bar.during((onProgress) => store.link({ ...options, output, onProgress, onWarning, signal }));
    if (curves && report.evaluation) await writeOutput([report.evaluation.svg], curves, signal);
    return report;
  };
  const report = await inStore(path, flags, options, work);
  for (const line of linkProblems(report)) console.error(line);
  if (flags.quiet) return;
  const isPiped = [options.output, curves].some((file) => file === "-" || file === "/dev/stdout");
  (isPiped ? console.error : console.log)(linkTables(report));
  for (const line of [...linkSummary(report), ...(curves ? [`Drew the curves in ${curves}.`] : [])])
    console.error(line);
}

/** Files need no store to be linked in. One is made only if the links are to go into it. */
async function inStore(
  path: string,
  flags: Flags,
  options: Options,
  work: Parameters<typeof withStore<LinkReport>>[2],
) {
  const sides = [options.source, options.target ?? options.source];
  if (!sides.every((side) => typeof side === "object" && "file" in side)) return withStore(path, flags, work);
  if (options.output === undefined) return withNewOrOldStore(path, flags, work);
  const { withScratch } = await import("../../storage/index.ts");
  const shared = flags.cluster === undefined ? undefined : dirname(path);
  return withScratch(shared, (scratch) => withNewOrOldStore(join(scratch, "linking"), flags, work));
}

async function optionsOf(flags: Flags, command: Command): Promise<Options> {
  const { guessSide, readJedaiConfiguration } = await import("../../interlink/index.ts");
  const configured = flags.config === undefined ? undefined : await readJedaiConfiguration(flags.config);
  if (configured?.ignored.length && !flags.quiet) {
    console.error(printable(`note: ${configured.ignored.join(", ")} in ${flags.config} have no effect here`));
  }
  const sideOf = (role: Role): LinkSide | undefined => {
    const [text, graph, pattern, file] = [
      flags[role],
      flags[`${role}Graph`],
      flags[`${role}Pattern`],
      flags[`${role}File`],
    ];
    const stated = Object.entries({ graph, pattern, file }).filter(([, value]) => value !== undefined);
    const given = stated.length > 0 ? (Object.fromEntries(stated) as LinkSide) : (text ?? configured?.options[role]);
    const side = typeof given === "string" ? guessSide(given, role) : given;
    const [mapping, timeProperty] = [flags[`${role}Mapping`], flags[`${role}TimeProperty`]];
    if (mapping !== undefined && !(side && "file" in side))
      command.error(`error: --${role}-mapping needs a file as the ${role}`);
    if (timeProperty !== undefined && !side) command.error(`error: --${role}-time-property needs a ${role}`);
    return side && { ...side, timeProperty, ...("file" in side && { mapping, base: flags.base }) };
  };
  const source =
    sideOf("source") ?? command.error("error: name a source with --source, or a DS-JedAI file with --config");
  const merged = {
    ...configured?.options,
    ...flags,
    source,
    target: sideOf("target"),
    evaluate: Boolean(flags.evaluate),
  };
  if (flags.graph !== undefined) return { ...merged, output: undefined };
  if (flags.output === undefined && merged.output !== undefined) mkdirSync(dirname(merged.output), { recursive: true });
  return merged;
}
