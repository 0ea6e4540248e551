// The verbs of the original GeoTriples. Their flags are words after a single dash, which Commander cannot parse.
import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { writeMapping } from "./mapping.ts";
import { runTransform } from "./transform.ts";

/** Each flag with the name of its value, if it takes one. */
type FlagTable = Record<string, string | null>;

const DATABASE_FLAGS: FlagTable = { u: "user", p: "password", d: "driver" };
const FILTERS = ["schemas", "tables", "columns", "skip-schemas", "skip-tables", "skip-columns"];

const GENERATE_FLAGS: FlagTable = {
  ...{ o: "file", b: "base", s: "EPSG code", geov: "GeoSPARQL|stRDF", gfeatures: null, rml: null, ont: "file" },
  ...{ x: "XSD", r: "root", rp: "path", ns: "namespaces", onlyns: "namespace", null: null },
  ...DATABASE_FLAGS,
  ...Object.fromEntries(FILTERS.map((flag) => [flag, "list"])),
};

const DUMP_FLAGS: FlagTable = {
  ...{
    o: "file",
    b: "base",
    f: "format",
    s: "EPSG code",
    rml: null,
    sh: "shapefile",
    i: "inputs",
    j: "URL",
    jdbc: "URL",
  },
  ...{ ns: "file", variables: '"a=1 b=2"', gml2: null, gml3: null, kml: null, readykml: null, gdal: null },
  ...DATABASE_FLAGS,
};

export function addGeoTriplesCommands(program: Command): void {
  const add = (
    name: string,
    last: string,
    twin: string,
    flags: FlagTable,
    run: (parsed: Parsed, command: Command) => Promise<void>,
  ) => {
    const usage = Object.entries(flags).map(([flag, value]) => `[-${flag}${value ? ` <${value}>` : ""}]`);
    program
      .command(name)
      .description(`${twin}, with the flags of the original GeoTriples`)
      .argument("[words...]", `the flags below, then the ${last}`)
      .allowUnknownOption()
      .addHelpText("after", `\nFlags:\n  ${usage.join("\n  ")}`)
      .action((words: string[], _options, command: Command) => run(parse(words, flags, last, command), command));
  };
  add("generate_mapping", "input", "mapping", GENERATE_FLAGS, generate);
  add("dump_rdf", "mapping", "transform", DUMP_FLAGS, dump);
}

interface Parsed {
  flags: Record<string, string | undefined>;
  operands: string[];
}

function parse(words: string[], table: FlagTable, last: string, command: Command): Parsed {
  const parsed: Parsed = { flags: {}, operands: [] };
  for (let at = 0; at < words.length; at++) {
    const flag = /^--?(.+)/.exec(words[at])?.[1];
    if (flag === undefined) parsed.operands.push(words[at]);
    else if (!Object.hasOwn(table, flag)) command.error(`error: unknown option '${words[at]}'`);
    else
      parsed.flags[flag] = table[flag] === null ? "" : (words[++at] ?? command.error(`error: -${flag} needs a value`));
  }
  if (parsed.operands.length === 0) command.error(`error: name the ${last}`);
  return parsed;
}

async function withLogin(inputs: string[], { u: user, p: password }: Parsed["flags"]): Promise<string[]> {
  const { isDatabaseUrl, withCredentials } = await import("../../geotriples/index.ts");
  return inputs.map((input) => (isDatabaseUrl(input) ? withCredentials(input, user, password) : input));
}

async function generate({ flags, operands }: Parsed, command: Command): Promise<void> {
  for (const flag of ["ont", "x", "r", "rp", "ns", "onlyns", "null"].filter((name) => name in flags)) {
    console.error(
      `warning: -${flag} has no effect: the mapping is made from the data alone, and no ontology is written`,
    );
  }
  const [schemas, tables, columns, skipSchemas, skipTables, skipColumns] = FILTERS.map((flag) =>
    flags[flag]?.split(",").map((name) => name.trim()),
  );
  const filter = FILTERS.some((flag) => flag in flags)
    ? { schemas, tables, columns, skipSchemas, skipTables, skipColumns }
    : undefined;
  const vocabulary = flags.geov?.toLowerCase() as "geosparql" | "strdf" | undefined;
  const options = {
    output: flags.o,
    base: flags.b,
    crs: flags.s,
    geometryProperties: "gfeatures" in flags,
    vocabulary,
    filter,
  };
  await writeMapping(await withLogin(operands, flags), options, command);
}

/** From text such as `a=1 b=2`, or lines of a prefix and its namespace. */
function pairsIn(text: string, pair: RegExp): Record<string, string> {
  return Object.fromEntries([...text.matchAll(pair)].map(([, name, value]) => [name, value]));
}

async function dump({ flags, operands }: Parsed, command: Command): Promise<void> {
  const given = [flags.sh, flags.j ?? flags.jdbc, ...(flags.i?.split(",") ?? []), ...operands.slice(0, -1)];
  const options = {
    mapping: operands.at(-1),
    output: flags.o,
    base: flags.b,
    crs: flags.s,
    // Unlike transform, it does not go by the name of the output.
    format: flags.f?.replace(/^N-?TRIPLE$/i, "nt").replace(/-ABBREV$/i, "") ?? "nt",
    variables: pairsIn(flags.variables ?? "", /(\S+?)=(\S*)/g),
    namespaces: pairsIn(
      flags.ns ? readFileSync(flags.ns, "utf8") : "",
      /([\w.-]+)(?::\s+|\s*[=|,]\s*|\s+)<?(\w+:[^\s>,]+)/g,
    ),
  };
  await runTransform(
    await withLogin(
      given.filter((input) => input !== undefined),
      flags,
    ),
    options,
    command,
  );
}
