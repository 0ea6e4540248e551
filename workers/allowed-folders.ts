import { existsSync, lstatSync, realpathSync, type Stats } from "node:fs";
import { basename, dirname, join, normalize, parse, resolve, sep } from "node:path";
import { PeriplusError } from "../rdf/index.ts";

/** Which paths a worker may touch. Each is given with its symbolic links resolved. */
export interface FolderRules {
  mayRead(path: string): boolean;
  mayWrite(path: string): boolean;
  /** Nobody chose the folders. */
  areDefaults: boolean;
  /** Fields of a task's input that hold the user's text, which may look like a path and is none. */
  textFields: ReadonlySet<string>;
  /** Fields that name where a task writes. */
  writtenFields: ReadonlySet<string>;
}

class Refusal extends PeriplusError {}

const CLIMBS = /(^|[/\\])\.\.([/\\]|$)/;

/** Finds the paths in a task's input. Whatever looks like one counts, unless its field is known to hold text. */
export class AllowedFolders {
  readonly #rules: FolderRules;

  constructor(rules: FolderRules) {
    this.#rules = rules;
  }

  /** A relative path belongs to the nearest `folder` around it, as the files of a store do. */
  check(value: unknown, field = "", folder = ""): void {
    if (Array.isArray(value)) for (const item of value) this.check(item, field, folder);
    else if (typeof value === "string") this.#checkText(value, field, folder);
    else if (typeof value === "object" && value !== null) {
      const nearest = "folder" in value && typeof value.folder === "string" ? value.folder : folder;
      for (const [name, item] of Object.entries(value)) this.check(item, name, nearest);
    }
  }

  isRefusalByDefault(error: unknown): boolean {
    return error instanceof Refusal && this.#rules.areDefaults;
  }

  #checkText(text: string, field: string, folder: string): void {
    const { textFields, writtenFields, mayRead, mayWrite } = this.#rules;
    const isWritten = writtenFields.has(field);
    if (textFields.has(field) || !(isWritten || field === "path" || looksLikePath(text))) return;
    // A `..` after a symbolic link leads elsewhere than it seems to, and coordinators send none.
    const real = CLIMBS.test(text) ? undefined : realPath(resolve(folder, text));
    if (real !== undefined && (mayWrite(real) || (!isWritten && mayRead(real)))) return;
    const [verb, flag] = isWritten ? ["write", "--store"] : ["read", "--input"];
    throw new Refusal("forbidden", `A worker may not ${verb} ${text}: give the workers its folder with ${flag}`);
  }
}

/** An XPath such as /rows/row starts with no folder of this machine. */
function looksLikePath(text: string): boolean {
  if (CLIMBS.test(text)) return true;
  const { root } = parse(text);
  return root !== "" && existsSync(root + normalize(text).slice(root.length).split(sep)[0]);
}

/** Also of a file that does not exist yet, or is just being removed. A link that leads nowhere has none. */
export function realPath(path: string): string | undefined {
  let entry: Stats | undefined;
  try {
    entry = lstatSync(path, { throwIfNoEntry: false });
    if (entry) return realpathSync.native(path);
  } catch (error) {
    const hasJustGone = entry && !entry.isSymbolicLink() && (error as NodeJS.ErrnoException).code === "ENOENT";
    if (!hasJustGone) return undefined;
  }
  const parent = dirname(path) === path ? undefined : realPath(dirname(path));
  return parent && join(parent, basename(path));
}
