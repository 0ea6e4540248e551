import type { AnyTask } from "../workers/index.ts";
import { relateParts } from "./holistic.ts";
import { verifyPairs } from "./progressive/rounds.ts";
import { surveyPart } from "./progressive/tiles.ts";
import { weighParts } from "./progressive/weighing.ts";

export { type JedaiConfiguration, readJedaiConfiguration } from "./jedai/configuration.ts";
export { link } from "./link.ts";
export * from "./options.ts";
export { planLinking } from "./plan.ts";
export { LINK_RELATIONS, type LinkRelation, propertyOf } from "./relations.ts";
export { guessSide } from "./side-query.ts";
export type { LinkHost } from "./sides.ts";

export const INTERLINK_TASKS: readonly AnyTask[] = [relateParts, surveyPart, weighParts, verifyPairs];
