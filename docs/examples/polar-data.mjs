// Writes made-up ice observations and satellite footprints for the Fram Strait in March into the current folder.
import { writeFileSync } from "node:fs";

let state = 1;

/** Seeded, so that every run writes the same files. */
function between(low, high) {
  state = (state * 48_271) % 2_147_483_647;
  return Number((low + ((high - low) * state) / 2_147_483_647).toFixed(4));
}

function timeInMarch() {
  return new Date(Date.UTC(2024, 2, 1, 0, between(0, 31 * 24 * 60))).toISOString();
}

function observation() {
  const [lon, lat] = [between(-15, 15), between(76, 82)];
  // The ice lies to the north-west.
  const concentration = Math.max(0, Math.min(100, Math.round(50 - 2 * lon + 10 * (lat - 79) + between(-15, 15))));
  return [lon, lat, timeInMarch(), concentration].join();
}

function image(_, number) {
  const [x, y] = [between(-18, 8), between(75, 81)];
  const ring = [
    [x, y],
    [x + 10, y],
    [x + 12, y + 2],
    [x + 2, y + 2],
    [x, y],
  ];
  const properties = { scene: `S1-${1000 + number}`, acquired: timeInMarch() };
  return { type: "Feature", properties, geometry: { type: "Polygon", coordinates: [ring] } };
}

const rows = Array.from({ length: 2000 }, observation);
writeFileSync("observations.csv", ["lon,lat,observed,concentration", ...rows, ""].join("\n"));
const features = Array.from({ length: 120 }, image);
writeFileSync("images.geojson", JSON.stringify({ type: "FeatureCollection", features }));
