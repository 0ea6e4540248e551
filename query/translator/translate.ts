import { join, type Operation } from "../algebra.ts";
import { translateGroup } from "./aggregates.ts";
import type { Context } from "./context.ts";
import { translateExtends } from "./extends.ts";
import { translateJoin } from "./join.ts";
import { translateMinus } from "./minus.ts";
import { translateOptional } from "./optional.ts";
import { type Relation, renamed } from "./relation.ts";
import { translateSelect } from "./select.ts";
import { scanGraphs } from "./triple-scan.ts";
import { unionOf } from "./unions.ts";
import { translateValues } from "./values.ts";

/** Turns algebra into SQL. What must be known first, it asks of `context.stages`; it does no I/O of its own. */
export async function translate(context: Context, operation: Operation): Promise<Relation> {
  switch (operation.kind) {
    case "join":
      return translateJoin(context, operation);
    case "triple":
    case "related":
    case "path":
    case "service":
      return translateJoin(context, join([operation]));
    case "optional":
      return translateOptional(context, operation);
    case "minus":
      return translateMinus(context, operation);
    case "union": {
      const branches: Relation[] = [];
      for (const input of operation.inputs) branches.push(await translate(context, input));
      return unionOf(context, branches);
    }
    case "extend":
      return translateExtends(context, operation);
    case "group":
      return translateGroup(context, operation);
    case "select":
      return translateSelect(context, operation);
    case "values":
      return translateValues(context, operation);
    case "graphs":
      return scanGraphs(context, operation.graph);
    case "table":
      return renamed(operation.relation, context.names);
  }
}
