import { useMemo } from "preact/hooks";
import { fetchCountries, fetchStored } from "../api/client.ts";
import type { Box, Country } from "../api/protocol.ts";
import { Pending } from "../controls/pending.tsx";
import { shortIri } from "../controls/term.tsx";
import { useLoaded } from "../controls/use-loaded.ts";
import { SCHEMES } from "../results/colouring.ts";
import { GEOF } from "../sparql/namespaces.ts";
import { overview, profiles } from "../state/catalogue.ts";
import type { ClassProfile } from "./classes.ts";

interface Extent {
  name: string;
  box?: Box;
  period?: string;
}

/** A class's extent costs a pass over its geometries. */
const MOST_MEMBERS = 2_000_000;
const CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";
const measured = new Map<string, Extent>();

export function Extents() {
  const chosen = profiles.value
    .filter(({ geometry, members }) => geometry && members <= MOST_MEMBERS)
    .slice(0, SCHEMES.length);
  const { value, fault } = useLoaded(chosen.map(({ iri }) => iri).join(" "), (signal) =>
    Promise.all(chosen.map((profile) => extentOf(profile, signal))),
  );
  const whole = overview.value.extent;
  if (!whole) return null;
  const extents = [
    { name: "All geometries", box: whole, period: undefined, colour: "#8a97a1" },
    ...(value ?? []).map((extent, at) => ({ ...extent, colour: SCHEMES[at].plain })),
  ];
  return (
    <section class="sheet extents">
      <div>
        <h2>
          Extents <small>west, south, east, north</small>
        </h2>
        <ul>
          {extents.map(({ name, box, period, colour }) => (
            <li key={name}>
              <i class="swatch" style={{ background: colour }} /> {name}
              <small>{box?.map((degrees) => `${degrees.toFixed(2)}°`).join(", ")}</small>
              {period && <small>{period}</small>}
            </li>
          ))}
        </ul>
        {!value && <Pending fault={fault} />}
      </div>
      <svg viewBox="-181 -91 362 182" role="img" aria-label="The extents on a map of the world">
        <Land />
        {extents.map(
          ({ name, box, colour }) =>
            box && (
              <path
                key={name}
                class="extent"
                stroke={colour}
                d={`M${box[0]} ${-box[1]}H${box[2]}V${-box[3] - 0.01}H${box[0]}Z`}
              />
            ),
        )}
      </svg>
    </section>
  );
}

function Land() {
  const { value = [] } = useLoaded("countries", fetchCountries);
  const path = useMemo(() => value.map(outlineOf).join(""), [value.length]);
  // A country that crosses the antimeridian goes on beyond it.
  return (
    <>
      {[-360, 0, 360].map((offset) => (
        <path key={offset} class="land" d={path} transform={`translate(${offset}) scale(1 -1)`} />
      ))}
    </>
  );
}

function outlineOf({ geometry }: Country): string {
  const rings =
    geometry.type === "MultiPolygon"
      ? geometry.coordinates.flat()
      : geometry.type === "Polygon"
        ? geometry.coordinates
        : [];
  return rings
    .filter((ring) => ring.length > 12)
    .map((ring) => `M${ring.join(" ")}Z`)
    .join("");
}

async function extentOf({ iri, geometry, times }: ClassProfile, signal: AbortSignal): Promise<Extent> {
  const known = measured.get(iri);
  if (known) return known;
  const path = geometry?.path.map((step) => `<${step}>`).join("/");
  const [[[envelope]], [period]] = await Promise.all([
    fetchStored(
      `PREFIX geof: <${GEOF}> SELECT (geof:aggBoundingBox(?plain) AS ?box) {
      ?s a <${iri}> ; ${path} ?g BIND(geof:transform(?g, <${CRS84}>) AS ?plain) FILTER(BOUND(?plain)) }`,
      signal,
    ),
    times.length > 0
      ? fetchStored(`SELECT (MIN(?t) AS ?from) (MAX(?t) AS ?to) { ?s a <${iri}> ; <${times[0]}> ?t }`, signal)
      : [],
  ]);
  const shape = envelope?.[2];
  const ordinates = shape && "coordinates" in shape ? shape.coordinates.flat(3) : [];
  const [xs, ys] = [0, 1].map((axis) => ordinates.filter((_, at) => at % 2 === axis));
  const box: Box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  const extent = {
    name: shortIri(iri),
    box: xs.length > 0 ? box : undefined,
    period: period?.map((cell) => cell?.[0]).join(" to "),
  };
  measured.set(iri, extent);
  return extent;
}
