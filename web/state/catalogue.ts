// What the workbench knows of the store.
import { computed, signal } from "@preact/signals";
import { fetchOverview } from "../api/client.ts";
import type { Overview } from "../api/protocol.ts";
import { type ClassProfile, fetchClasses, fetchProfile, type StoredClass } from "../dataset/classes.ts";
import { withPrefixesFor } from "../sparql/prefixes.ts";

const MOST_PROFILES = 12;
const MOST_NAMED = 500;

export const overview = signal<Overview>({
  triples: 0,
  geometries: 0,
  bytes: 0,
  propertyCount: 0,
  properties: [],
  predeclared: {},
  wellKnown: {},
  defaults: { rdfs: false, allGraphs: false },
  functions: [],
  formats: { select: [], ask: [], graph: [] },
});

/** The largest first. */
export const classes = signal<StoredClass[]>([]);
export const profiles = signal<ClassProfile[]>([]);

export const prefixes = computed(() => {
  const { wellKnown, predeclared, properties } = overview.value;
  const iris = [...classes.value, ...properties].slice(0, MOST_NAMED).map(({ iri }) => iri);
  return withPrefixesFor(iris, { ...wellKnown, ...predeclared });
});

export async function loadOverview(): Promise<void> {
  overview.value = await fetchOverview();
}

export async function loadClasses(): Promise<void> {
  classes.value = await fetchClasses();
  const described = classes.value.filter(({ isStructural }) => !isStructural).slice(0, MOST_PROFILES);
  profiles.value = await Promise.all(described.map(fetchProfile));
}
