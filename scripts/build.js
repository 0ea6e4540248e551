// Installs what is missing and compiles into dist/. It may run before anything is installed, so it needs only Node.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { LAYERS } from "./layer-order.js";

const COMPILER = "node_modules/typescript/bin/tsc";
const BUNDLER = "node_modules/vite/bin/vite.js";

process.chdir(join(dirname(fileURLToPath(import.meta.url)), ".."));
const manifest = readJson("package.json");

checkNodeVersion();
// As `prepare`, this runs inside an installation, which it must not start again.
if (!process.argv.includes("--no-install")) installWhatIsMissing();
if (existsSync(COMPILER)) build();
else console.error("Not built, as the development dependencies are left out. `npm run build` adds them.");

function readJson(path) {
  return JSON.parse(readFileSync(path, "utf8"));
}

function checkNodeVersion() {
  const needed = manifest.engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(needed, "en", { numeric: true }) >= 0) return;
  console.error(`Periplus needs Node.js ${needed} or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

/** Its output goes to standard error, which keeps standard output for the command that follows the build. */
function run(command, args) {
  const shell = command === "npm" && process.platform === "win32";
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

function installWhatIsMissing() {
  const isInPlace = ([path, { version, optional }]) =>
    path === "" ||
    optional ||
    (existsSync(`${path}/package.json`) && readJson(`${path}/package.json`).version === version);
  if (Object.entries(readJson("package-lock.json").packages).every(isInPlace)) return;
  console.error("Installing the dependencies");
  const verb = existsSync("node_modules") ? ["install", "--no-save"] : ["ci"];
  // NODE_ENV=production would leave out the compiler and the test runner.
  run("npm", [...verb, "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

function build() {
  // Types are the job of `npm run typecheck`. Without them every start is quicker.
  run(process.execPath, [COMPILER, "--noCheck"]);
  for (const folder of LAYERS.filter((layer) => layer !== "web" && existsSync(`dist/${layer}`))) {
    for (const file of readdirSync(folder, { recursive: true })) {
      // The compiler leaves behind data files and the binary's launcher.
      if (/\.(json|cjs)$/.test(file)) cpSync(join(folder, file), join("dist", folder, file));
    }
    removeOrphans(folder);
  }
  run(process.execPath, [BUNDLER, "build", "web", "--logLevel", "warn"]);
  chmodSync(manifest.bin.periplus, 0o755);
}

/** What was compiled from a source that has gone. Emptying dist/ instead would break a program running from it. */
function removeOrphans(folder) {
  for (const file of readdirSync(join("dist", folder), { recursive: true })) {
    const source = file.replace(/\.(d\.ts|js)$/, ".ts");
    if (!existsSync(join(folder, source))) rmSync(join("dist", folder, file), { recursive: true, force: true });
  }
}
