import type { Suite } from "../harness/suite.ts";
import { link } from "../link.ts";
import { transform } from "../transform.ts";
import { cluster } from "./cluster.ts";
import { concurrency } from "./concurrency.ts";
import { geographica, strabo2 } from "./geographica.ts";
import { micro } from "./micro.ts";
import { scalability } from "./scalability.ts";
import { sparql } from "./sparql.ts";
import { spine } from "./spine.ts";
import { tracks } from "./tracks.ts";

/** Each has a region of the same name in docs/performance.md, or in the page that PAGES gives. */
export const SUITES: Record<string, Suite> = {
  spine,
  sparql,
  geographica,
  strabo2,
  micro,
  scalability,
  concurrency,
  transform,
  link,
  tracks,
  cluster,
};

export const PAGES: Record<string, string | undefined> = { cluster: "docs/cluster.md" };
