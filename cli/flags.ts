// The makings of flags, and those that every command that opens a store has.
import { type Command, InvalidArgumentError, Option } from "commander";

export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  ${command}`).join("\n")}`;
}

/** A flag that the environment can set too: `--max-queries` is PERIPLUS_MAX_QUERIES. */
export function setting<Value>(
  flags: string,
  description: string,
  parse?: (text: string, previous: Value) => Value,
): Option {
  const option = new Option(flags, description);
  if (parse) option.argParser(parse);
  const variable = `PERIPLUS_${option.name().toUpperCase().replaceAll("-", "_")}`;
  // Commander takes any value for true, even "false".
  const meansUnset = option.required ? /^$/ : /^(|0|false|no|off)$/i;
  return meansUnset.test(process.env[variable] ?? "unset") ? option : option.env(variable);
}

export function withOptions(command: Command, heading: string, options: Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  return command;
}

export function withResourceFlags(command: Command): Command {
  return withOptions(command, "Resources", [
    setting(
      "--memory <size>",
      "memory for all processes, such as 2GB (default: half the machine's, up to 16GB)",
      parseSize,
    ),
    setting("--workers <count>", "worker processes (default: one for each core)", wholeNumber(1)),
    // Not parsed here: commander would quote a faulty URL with its password.
    setting("--cluster <url>", "the cluster's Redis, as redis://[:password@]host:port or rediss://"),
    setting("--cluster-timeout <time>", "after which a silent Redis or worker is lost (default: 8s)", parseDuration),
  ]);
}

/** How a store arranges new data. It remembers each of these. */
export function withArrangementFlags(command: Command): Command {
  const layouts = "a table for each predicate, properties side by side, or one table for all";
  return command
    .addOption(setting("--layout <layout>", layouts).choices(["vertical", "property", "triples"]))
    .addOption(setting("--curve <curve>", "the curve that ids follow in space").choices(["hilbert", "z-order"]))
    .option("--time-property <iri>", "the property that gives a feature its time (default: any dateTime or date)");
}

export function quietFlag(): Option {
  return setting("-q, --quiet", "report nothing but problems");
}

export function parseSize(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?b?|b)$/i.exec(text) ?? [];
  const bytes = Math.round(Number(amount) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0));
  if (!(bytes > 0)) throw new InvalidArgumentError("Give a size with its unit, such as 512MB or 2GB.");
  return bytes;
}

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** To milliseconds. A bare number is seconds. */
export function parseDuration(text: string): number {
  const [, amount, unit = "s"] = /^(\d*\.?\d+) ?(ms|s|m|min|h|d)?$/.exec(text) ?? [];
  const milliseconds = Math.ceil(Number(amount) * MILLISECONDS[unit]);
  // Node's timers go no further.
  if (!(milliseconds < 2 ** 31)) throw new InvalidArgumentError("Give a time under 24 days, such as 30, 500ms or 5m.");
  return milliseconds;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = most === Number.MAX_SAFE_INTEGER ? `of ${least} or more` : `from ${least} to ${most}`;
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export function parseHttpUrl(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Give a URL that starts with http:// or https://.");
}
