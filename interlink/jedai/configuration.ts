// Reads the YAML files that configure DS-JedAI.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { messageOf, PeriplusError } from "../../rdf/index.ts";
import { type FileSide, type LinkOptions, METHODS, SCHEMES, TILE_SIZES, WEIGHTS } from "../options.ts";
import { chosen } from "../plan.ts";
import { DAY } from "../quantities.ts";

export interface JedaiConfiguration {
  options: LinkOptions & { output?: string };
  /** Keys that tune Spark or DS-JedAI's own index, and so mean nothing here. */
  ignored: string[];
}

type Section = Record<string, unknown>;

export async function readJedaiConfiguration(path: string): Promise<JedaiConfiguration> {
  const fault = (reason: string) => new PeriplusError("input", `Cannot use the configuration ${path}: ${reason}`);
  const section = (value: unknown, name: string): Section => {
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return { ...value };
    throw fault(`${name} must be a set of keys and values`);
  };
  /** Takes a value out, so that what is left in the end is what was not understood. */
  const take = (from: Section, key: string) => {
    const value = from[key];
    delete from[key];
    if (value !== undefined && typeof value !== "string") throw fault(`${key} must be a single value`);
    return value || undefined;
  };
  const { parse } = await import("yaml");
  const document = await readFile(path, "utf8")
    .then((text): unknown => parse(text, { schema: "failsafe" }))
    .catch((error) => Promise.reject(fault(messageOf(error))));
  const { source, target, configurations, ...top } = section(document, "the file");
  const settings = section(configurations || {}, "configurations");
  const leftOver = [top, settings];
  const isTemporal = /TEMPORAL/i.test(take(settings, "entityType") ?? "");
  const sideOf = (value: unknown, name: string): FileSide => {
    const dataset = section(value, name);
    leftOver.push(dataset);
    const keys = ["path", "geometryField", "realIdField", "dateField", "datePattern"];
    const [file, geometry, id, date, datePattern] = keys.map((key) => take(dataset, key));
    if (!file) throw fault(`${name} has no path`);
    if (isTemporal && !date) throw fault(`a spatiotemporal ${name} needs a dateField`);
    const local = file.replace(/^file:(\/\/)?/, "");
    const beside = resolve(dirname(path), local);
    return {
      file: !existsSync(local) && existsSync(beside) ? beside : local,
      fields: { geometry, id, date, datePattern },
    };
  };
  const choice = <Choice extends string>(key: string, choices: readonly Choice[]) => {
    const text = take(settings, key);
    return text === undefined ? undefined : chosen(text, choices, key);
  };
  const relation = take(top, "relation") ?? "DE9IM";
  const [partitions, folder] = [
    take(settings, "partitions"),
    take(settings, "outputPath") ?? take(settings, "exportPath"),
  ];
  const options: JedaiConfiguration["options"] = {
    source: sideOf(source, "source"),
    target: target ? sideOf(target, "target") : undefined,
    relations: /^DE-?9IM$/i.test(relation) ? undefined : [relation],
    timeMargin: isTemporal ? DAY : undefined,
    method: choice("progressiveAlgorithm", METHODS),
    budget: take(settings, "budget"),
    weight: choice("mainWF", WEIGHTS),
    secondaryWeight: choice("secondaryWF", WEIGHTS),
    scheme: choice("ws", SCHEMES),
    tileSize: choice("thetaGranularity", TILE_SIZES),
    partitions: partitions === undefined ? undefined : Math.max(1, Number(partitions)),
    output: folder && (/\.nt(\.gz)?$/.test(folder) ? folder : join(folder, "links.nt")),
  };
  return { options, ignored: leftOver.flatMap((rest) => Object.keys(rest)) };
}
