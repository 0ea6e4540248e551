// Scratch folders in a shared place, which others remove once their owner has died.
import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { heldClaims, stakeClaim } from "./claims.ts";

export const CLAIMS = "claims";

export interface ScratchFolder {
  path: string;
  remove(): void;
}

/** A new folder, named after the claim that keeps it from being collected. */
export function claimFolderIn(root: string): ScratchFolder {
  collectAbandoned(root);
  const claim = stakeClaim(join(root, CLAIMS), "scratch");
  const path = join(root, claim.name);
  mkdirSync(path);
  const remove = () => {
    claim.release();
    removeIfPossible(path);
  };
  return { path, remove };
}

export function collectAbandoned(root: string): void {
  if (!existsSync(root)) return;
  // A claim is staked before its folder is made, so the claims are read last.
  const folders = readdirSync(root).filter((entry) => entry !== CLAIMS);
  const held = new Set(heldClaims(join(root, CLAIMS)).map(({ name }) => name));
  for (const folder of folders) if (!held.has(folder)) removeIfPossible(join(root, folder));
}

function removeIfPossible(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // A cancelled task may still be writing there. Without a claim, the folder goes with the next collection.
  }
}
