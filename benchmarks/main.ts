import { parseArgs } from "node:util";
import { spineDataset } from "./data/spine.ts";

const { values } = parseArgs({ allowPositionals: true, options: { scale: { type: "string", default: "1" } } });
const { file, triples } = await spineDataset(Number(values.scale));
console.log(`${file}: ${triples} triples`);
