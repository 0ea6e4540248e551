import { spawn } from "node:child_process";
import { once } from "node:events";
import { PROGRAM } from "../built-program.ts";

/** Starts the real program. Without `input` its standard input stays open. */
export function start(cwd, args, { env = {}, input = undefined } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(PERIPLUS_|PORT$)/.test(name));
  const child = spawn(process.execPath, [PROGRAM, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  child.stdin.on("error", () => {});
  if (input !== undefined) child.stdin.end(input);
  const finished = once(child, "close").then(([code]) => ({ code, ...output }));
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      child.stdout.on("data", () => pattern.test(output.stdout) && resolve(pattern.exec(output.stdout)));
      finished.then(() => reject(new Error(`The program ended without printing ${pattern}: ${output.stderr}`)));
    });
  return { child, finished, printed };
}

export function run(cwd, args, options = {}) {
  return start(cwd, args, { input: "", ...options }).finished;
}
