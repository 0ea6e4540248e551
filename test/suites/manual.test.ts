// Runs what the manual shows. The examples of GeoSPARQL, interlinking, moving objects and the cluster have tests of
// their own, which also check their answers.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { createProgram } from "../../cli/program.ts";
import { PROGRAM } from "../built-program.ts";
import { box, feature, PREFIXES, temporaryFolder } from "../interlink/linking-store.ts";
import { sharedPath } from "./shared-folder.ts";

const ROOT = join(import.meta.dirname, "../..");
const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const read = (page) => readFileSync(join(ROOT, page), "utf8");

function blocksOf(page) {
  return [...read(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    before: read(page).slice(0, index),
  }));
}

/** A command goes on over a backslash, and while a quote is open. */
const commandsIn = (code) => code.replaceAll("\\\n", "").match(/^(?=\S)(?:[^'\n#]|(?<=\S)#|'[^']*')+/gm) ?? [];

/** A folder in which `periplus` is a command and a package. A server that is started there gets a free port. */
class Shell {
  folder = temporaryFolder();
  origin = "";
  env = { ...process.env, PATH: `${this.folder}/bin:${process.env.PATH}`, PORT: "0", PERIPLUS_TOKEN: "secret" };

  constructor() {
    this.write("bin/periplus", `#!/bin/sh\nexec "${process.execPath}" "${PROGRAM}" "$@"`);
    chmodSync(join(this.folder, "bin/periplus"), 0o755);
    mkdirSync(join(this.folder, "node_modules"));
    symlinkSync(ROOT, join(this.folder, "node_modules/periplus"));
  }

  write(name, contents) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), contents);
  }

  addShapefile(name, source = name) {
    for (const extension of ["shp", "shx", "dbf", "prj"]) {
      cpSync(sharedPath(`data/natural-earth/${source}.${extension}`), join(this.folder, `${name}.${extension}`));
    }
  }

  async run(written) {
    const command = written
      .replace("npx ", "")
      .replace("http://127.0.0.1:7878", this.origin)
      .replace("curl ", "curl -sSf ");
    if (command.startsWith("periplus serve")) return this.#serve(command);
    return (await promisify(execFile)("bash", ["-o", "pipefail", "-c", command], { cwd: this.folder, env: this.env }))
      .stdout;
  }

  async #serve(command) {
    const server = spawn("bash", ["-c", `exec ${command}`], {
      cwd: this.folder,
      env: this.env,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const exited = once(server, "exit");
    onTestFinished(async () => {
      server.kill();
      await exited;
    });
    const [line] = await Promise.race([once(createInterface(server.stdout), "line"), exited]);
    [this.origin] = /http:\/\/[^/]+/.exec(line);
    return line;
  }
}

test("the tutorial prints what it says", async () => {
  const shell = new Shell();
  for (const name of ["ne_50m_admin_0_countries", "ne_10m_ports"]) shell.addShapefile(name);
  let [printed, drawn] = ["", []];
  for (const { language, code, before } of blocksOf("docs/tutorial.md")) {
    const file = /Save this as\s+`([^`]+)`[^\n]*\n+$/.exec(before)?.[1];
    if (language === "text") expect(printed).toBe(code);
    else if (language === "sh") for (const command of commandsIn(code)) printed = await shell.run(command);
    else if (file) shell.write(file, code);
    else {
      const body = new URLSearchParams({ query: code, format: "geojson" });
      drawn = (await (await fetch(`${shell.origin}/sparql`, { method: "POST", body })).json()).features;
    }
  }
  expect(drawn.reduce((sum, { properties }) => sum + properties.ports, 0)).toBe(666);
  expect(printed).toMatch(/^country,ports\r\nUnited States/);
  const { features } = JSON.parse(readFileSync(join(shell.folder, "near-athens.geojson"), "utf8"));
  expect(features[0].properties.port).toMatch(/^Pir/);
});

/** These need a database, a remote endpoint, a tool that may be missing, or files of the original GeoTriples. */
const ONLY_PARSED = /jdbc:|bzcat|--allow-url|fields\.xml|^npm /;

test("the commands and programs of the reference pages run", async () => {
  const shell = new Shell();
  const turtle =
    PREFIXES + feature("greece", "Country", box(20, 35, 7)) + feature("piraeus", "Port", "POINT(23.6 37.9)");
  const parcels = feature("a", "Parcel", box(0, 0, 2)) + feature("b", "Parcel", box(1, 1, 2));
  for (const name of ["more.ttl", "countries.ttl", "rivers.ttl"]) shell.write(name, turtle + parcels);
  for (const name of ["countries", "roads", "rivers"]) shell.addShapefile(name, "naturalearth_cities");
  shell.write("stations.csv", "name,lon,lat\nSyntagma,23.735,37.975\n");
  shell.write("wells.csv", "name,x,y\nOld well,476000,4203000\n");
  shell.write("cities/a.nt.gz", gzipSync("<urn:a> <urn:p> <urn:b> .\n"));
  shell.write("near-athens.rq", "SELECT * { ?place geo:hasGeometry/geo:asWKT ?where } LIMIT 5");
  await shell.run("periplus load world more.ttl");
  const pages = [
    "README.md",
    ...["cli", "geotriples", "operations", "endpoint", "library"].map((name) => `docs/${name}.md`),
  ];
  const blocks = [...pages.flatMap(blocksOf), blocksOf("docs/interlinking.md")[0]];
  for (const { language, code } of blocks) {
    if (language === "sh")
      for (const command of commandsIn(code)) if (!ONLY_PARSED.test(command)) await shell.run(command);
    if (language !== "js" && language !== "ts") continue;
    shell.write("program.mjs", code);
    await shell.run("node program.mjs");
  }
  expect(
    ["near-athens.geojson", "roads.nt", "wells.ttl", "places-backup", "curves.svg"].filter(
      (name) => !existsSync(join(shell.folder, name)),
    ),
  ).toEqual([]);
});

test.each(PAGES)("every flag that %s shows exists", (page) => {
  const { commands } = createProgram();
  const flagsOf = (command) => command.options.flatMap(({ long, short }) => [long, short]);
  const shown = blocksOf(page)
    .filter(({ language }) => language === "sh")
    .flatMap(({ code }) => commandsIn(code));
  const unknown = shown.flatMap((line) => {
    const [, name, rest] = /\bperiplus (\w+)(.*)/s.exec(line.replace(/'[^']*'/g, "")) ?? [];
    const command = commands.find((one) => one.name() === name);
    if (!command) return name ?? [];
    // The aliases for GeoTriples read their flags themselves.
    return name.includes("_")
      ? []
      : (rest.match(/(?<= )--?[a-z][\w-]*/g) ?? []).filter((flag) => !flagsOf(command).includes(flag));
  });
  expect(unknown).toEqual([]);
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const anchorsOf = (target) =>
    [...read(target).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
