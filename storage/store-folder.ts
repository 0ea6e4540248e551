import { existsSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { link, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { PeriplusError } from "../rdf/index.ts";
import { type Claim, heldClaims, stakeClaim } from "./claims.ts";
import { errorCode, syncFolder, writeDurably } from "./durable-files.ts";
import {
  DEFAULT_ARRANGEMENT,
  FORMAT_VERSION,
  type Manifest,
  SEGMENT_DESCRIPTOR,
  SEGMENTS,
  type Segment,
} from "./format.ts";
import { collectQueryScratch, QUERY_SCRATCH } from "./query-scratch.ts";
import { damagedFile, readSealedJson, sealedJson } from "./sealed-json.ts";
import { Snapshot } from "./snapshot.ts";

export const MANIFESTS = "manifests";
export const SCRATCH = "scratch";
export const WRITERS = "writers";
/** Stays in a backup's folder until that is committed. */
export const UNFINISHED_BACKUP = "unfinished-backup";
const READERS = "readers";

const OWN_ENTRIES = [MANIFESTS, SEGMENTS, SCRATCH, QUERY_SCRATCH, WRITERS, READERS, "lost+found", ".DS_Store"];
const CANNOT_WRITE = ["EROFS", "EACCES", "EPERM", "ENOSPC"];

/** A snapshot whose files stay until it is released. */
export interface PinnedSnapshot {
  snapshot: Snapshot;
  release(): void;
}

/** A store's folder: its manifests, and who is reading which. */
export class StoreFolder {
  readonly path: string;
  readonly #takesBackup: boolean;
  #latest: Snapshot | undefined;
  /** Of its manifest. A store that is put in this one's place may have the same version. */
  #latestLook: string | undefined;

  constructor(path: string, { takesBackup = false } = {}) {
    this.path = resolve(path);
    this.#takesBackup = takesBackup;
  }

  get exists(): boolean {
    return existsSync(join(this.path, MANIFESTS));
  }

  /** Makes an empty store, unless there is one already. A folder that holds anything else is left alone. */
  create(): void {
    if (this.exists) return;
    if (existsSync(this.path) && !statSync(this.path).isDirectory()) {
      throw new PeriplusError("store", `${this.path} is a file, but a store is a folder`);
    }
    mkdirSync(this.path, { recursive: true });
    if (readdirSync(this.path).some((entry) => !OWN_ENTRIES.includes(entry))) {
      throw new PeriplusError("store", `${this.path} is neither a store nor empty: choose another folder`);
    }
    for (const folder of [SEGMENTS, MANIFESTS]) mkdirSync(join(this.path, folder), { recursive: true });
  }

  /** The newest snapshot. Only a writer may use its files without pinning it. */
  latest(): Snapshot {
    for (;;) {
      const version = this.#newestVersion();
      const look = this.#lookOf(version);
      if (version > 0 && this.#latest && this.#latestLook === look) return this.#latest;
      try {
        this.#latest = this.#load(version);
        this.#latestLook = look;
        return this.#latest;
      } catch (error) {
        // A writer may have replaced this version while we were reading it.
        if (this.#newestVersion() === version) throw error;
      }
    }
  }

  pin(): PinnedSnapshot {
    for (;;) {
      const snapshot = this.latest();
      const claim = this.#claimReading(snapshot.version);
      // A writer publishes before it looks for readers, so a claim on what is still the newest version is seen.
      if (this.#newestVersion() === snapshot.version) return { snapshot, release: () => claim?.release() };
      claim?.release();
    }
  }

  /** An empty manifest of version 0 says that any segments belong to a first write that has not been committed. */
  async beginFirstWrite(): Promise<void> {
    await writeDurably(this.#manifestPath(0), "");
    await syncFolder(join(this.path, MANIFESTS));
  }

  /** Makes a snapshot whose segments are already on disk the store's newest, atomically. */
  async publish({ version: previous, arrangement, segments }: Snapshot): Promise<Snapshot> {
    const version = previous + 1;
    const manifest: Manifest = {
      format: FORMAT_VERSION,
      version,
      committedAt: new Date().toISOString(),
      arrangement,
      segments: segments.map((segment) => segment.name),
    };
    const draft = join(this.path, SCRATCH, `manifest-${process.pid}.json`);
    await writeDurably(draft, sealedJson(manifest, 2));
    if (this.#newestVersion() !== previous) {
      throw new PeriplusError("locked", "Another process wrote to the store meanwhile; nothing was changed");
    }
    // Unlike a rename, a link fails if the name is taken.
    await link(draft, this.#manifestPath(version));
    await syncFolder(join(this.path, MANIFESTS));
    this.#latest = new Snapshot(this.path, version, arrangement, segments);
    this.#latestLook = this.#lookOf(version);
    return this.#latest;
  }

  /** Removes the manifests and segments that no reader holds. Only the writer may call this. */
  async collectGarbage(): Promise<void> {
    collectQueryScratch(this.path);
    const { version: newest } = this.latest();
    const held = new Set(heldClaims(join(this.path, READERS)).map(({ subject }) => Number(subject)));
    const needed = new Set<string>();
    for (const version of this.#versions().filter((one) => one > 0)) {
      if (version !== newest && !held.has(version)) await rm(this.#manifestPath(version), { force: true });
      else for (const segment of this.#readManifest(version).segments) needed.add(segment);
    }
    for (const segment of readdirSync(join(this.path, SEGMENTS))) {
      if (!needed.has(segment)) await rm(join(this.path, SEGMENTS, segment), { recursive: true, force: true });
    }
    await rm(this.#manifestPath(0), { force: true });
  }

  #claimReading(version: number): Claim | undefined {
    try {
      return stakeClaim(join(this.path, READERS), String(version));
    } catch (error) {
      if (CANNOT_WRITE.includes(errorCode(error) ?? "")) return undefined;
      throw error;
    }
  }

  #versions(): number[] {
    if (!this.exists)
      throw new PeriplusError("store", `There is no store at ${this.path}: create one with periplus load`);
    const names = readdirSync(join(this.path, MANIFESTS)).filter((file) => /^\d+\.json$/.test(file));
    return names.map((file) => Number.parseInt(file, 10));
  }

  #newestVersion(): number {
    return Math.max(0, ...this.#versions());
  }

  #lookOf(version: number): string {
    const status = statSync(this.#manifestPath(version), { throwIfNoEntry: false });
    return `${version} ${status?.ino} ${status?.mtimeMs}`;
  }

  #manifestPath(version: number): string {
    return join(this.path, MANIFESTS, `${String(version).padStart(12, "0")}.json`);
  }

  #readManifest(version: number): Manifest {
    return readSealedJson<Manifest>(this.#manifestPath(version), ({ format }) => {
      if (format === FORMAT_VERSION) return;
      if (!Number.isInteger(format)) throw damagedFile(this.#manifestPath(version), "it names no format version");
      const versions = `format version ${format}, and this Periplus reads version ${FORMAT_VERSION}`;
      throw new PeriplusError("store", `The store at ${this.path} has ${versions}: upgrade Periplus`);
    });
  }

  /** A store that has lost its manifest must not pass for empty: the next writer would clear its segments away. */
  #checkIsEmpty(): void {
    if (!this.#takesBackup && existsSync(join(this.path, UNFINISHED_BACKUP))) {
      throw new PeriplusError("store", `${this.path} is an unfinished backup: run periplus backup again`);
    }
    const hasSegments = () => readdirSync(join(this.path, SEGMENTS)).length > 0;
    // Looked at twice, since a first write may fail and tidy up meanwhile.
    if (hasSegments() && this.#versions().length === 0 && hasSegments()) {
      throw damagedFile(join(this.path, MANIFESTS, "*.json"), "there are segments, but no manifest");
    }
  }

  #load(version: number): Snapshot {
    if (version === 0) {
      this.#checkIsEmpty();
      return new Snapshot(this.path, 0, DEFAULT_ARRANGEMENT, []);
    }
    const manifest = this.#readManifest(version);
    const segments = manifest.segments.map(
      (segment) =>
        this.#latest?.segments.find((known) => known.name === segment) ??
        readSealedJson<Segment>(join(this.path, SEGMENTS, segment, SEGMENT_DESCRIPTOR)),
    );
    return new Snapshot(this.path, version, manifest.arrangement, segments);
  }
}
