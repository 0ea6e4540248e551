import type { Minus } from "../algebra.ts";
import type { Context } from "./context.ts";
import { minus } from "./joins.ts";
import { materialise } from "./materialising.ts";
import type { Relation } from "./relation.ts";
import { hasOpenPath, translateSeeded } from "./seeding.ts";

export async function translateMinus(context: Context, { left, right, ambient }: Minus): Promise<Relation> {
  const seeds = hasOpenPath(right);
  const translated = await context.translate(left);
  const kept = seeds ? await materialise(context, "Solutions to start from", translated) : translated;
  if (kept.rows === 0) return kept;
  return minus(context, kept, await translateSeeded(context, right, seeds ? kept : undefined), ambient);
}
