import { mkdirSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { heldClaims, stakeClaim, temporaryRoot } from "../storage/index.ts";

/** Workers may write in a folder of this name. */
export const SHARED_SCRATCH = ".periplus-scratch";
const CLAIMS = "claims";

/**
 * A folder for the temporary files of work that has no store. It lies within `sharedFolder`, where other machines can
 * see it, or without one among this process's own. Those that dead processes left there are removed on the way.
 */
export async function withScratch<T>(sharedFolder: string | undefined, work: (scratch: string) => Promise<T>) {
  const { path, release } = sharedFolder === undefined ? await ownScratch() : claimScratch(sharedFolder);
  try {
    return await work(path);
  } finally {
    await rm(path, { recursive: true, force: true, maxRetries: 3 });
    release();
  }
}

async function ownScratch() {
  return { path: await mkdtemp(join(temporaryRoot(), "scratch-")), release() {} };
}

function claimScratch(sharedFolder: string) {
  const root = resolve(sharedFolder, SHARED_SCRATCH);
  const claim = stakeClaim(join(root, CLAIMS), "scratch");
  // A claim is staked before its folder is made, so the folders are listed first.
  const folders = readdirSync(root).filter((name) => name !== CLAIMS);
  const held = heldClaims(join(root, CLAIMS)).map(({ name }) => name);
  for (const name of folders) if (!held.includes(name)) rmSync(join(root, name), { recursive: true, force: true });
  const path = join(root, claim.name);
  mkdirSync(path);
  const release = () => {
    claim.release();
    try {
      for (const folder of [join(root, CLAIMS), root]) rmdirSync(folder);
    } catch {
      // Another process is at work here.
    }
  };
  return { path, release };
}
