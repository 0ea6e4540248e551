// A large result of nothing but stored nodes, such as a spatial join's. Ids are dense, so a node's text is an array
// look-up in its block of the dictionary, which is several times as fast as DuckDB's hash join with it.
import type { DuckDBDataChunk } from "@duckdb/node-api";
import { LRUCache } from "lru-cache";
import {
  ByteBuffer,
  bytesOf,
  type DictionaryFile,
  dictionaryFiles,
  doublesOf,
  type IdRange,
  type PackedBytes,
  ROW_GROUP_ROWS,
  readParquet,
  type Session,
  type Snapshot,
  sql,
  within,
} from "../../storage/index.ts";
import type { NodeRowSyntax } from "../results/index.ts";

/** One row group of the dictionary, each node as a result format writes it. */
interface Block extends PackedBytes {
  view: DataView;
  firstId: number;
}

/** About what a node takes in a block. */
const BYTES_A_NODE = 80;

export class DictionaryBlocks {
  readonly #blocks: LRUCache<string, Block>;
  /** A result whose ids spread over more nodes than this would have to read blocks again and again. */
  readonly mostNodes: number;

  constructor(maxBytes: number) {
    this.mostNodes = maxBytes / BYTES_A_NODE;
    this.#blocks = new LRUCache({
      maxSize: Math.ceil(maxBytes),
      sizeCalculation: ({ bytes, ends }) => bytes.length + ends.byteLength,
    });
  }

  /** The rows of ids as text. `lookups` must be another session than the one that streams them. */
  async *rows(
    chunks: AsyncIterable<DuckDBDataChunk>,
    lookups: Session,
    snapshot: Snapshot,
    syntax: NodeRowSyntax,
  ): AsyncGenerator<PackedBytes> {
    const files = dictionaryFiles(snapshot);
    const separators = syntax.separators.map((text) =>
      asBlock({ bytes: Buffer.from(text), ends: Uint32Array.of(Buffer.byteLength(text)) }, [0, 0]),
    );
    for await (const chunk of chunks) {
      const columns = Array.from({ length: chunk.columnCount }, (_, at) => doublesOf(chunk, at));
      const blocks: Block[][] = [];
      for (const ids of columns) blocks.push(await this.#blocksOf(ids, files, lookups, snapshot, syntax));
      yield written(columns, blocks, separators);
    }
  }

  /** For each id, the block that holds it. */
  async #blocksOf(
    ids: Float64Array,
    files: readonly DictionaryFile[],
    session: Session,
    snapshot: Snapshot,
    syntax: NodeRowSyntax,
  ) {
    const blocks = new Array<Block>(ids.length);
    const met = new Map<number, Block>();
    let [file] = files;
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      if (id < file.ids[0] || id > file.ids[1]) file = files.find((other) => id <= other.ids[1]) as DictionaryFile;
      const first = id - (((id - file.ids[0]) | 0) % ROW_GROUP_ROWS);
      let block: Block | undefined = row > 0 && blocks[row - 1].firstId === first ? blocks[row - 1] : met.get(first);
      if (!block) {
        const key = `${syntax.format} ${first} ${snapshot.pathOf(file)}`;
        block = this.#blocks.get(key) ?? (await readBlock(session, snapshot, file, first, syntax));
        this.#blocks.set(key, block);
        met.set(first, block);
      }
      blocks[row] = block;
    }
    return blocks;
  }
}

function asBlock(packed: PackedBytes, ids: IdRange): Block {
  const { buffer, byteOffset, length } = packed.bytes;
  return { bytes: packed.bytes, ends: packed.ends, firstId: ids[0], view: new DataView(buffer, byteOffset, length) };
}

async function readBlock(
  session: Session,
  snapshot: Snapshot,
  file: DictionaryFile,
  first: number,
  syntax: NodeRowSyntax,
): Promise<Block> {
  const ids: IdRange = [first, Math.min(file.ids[1], first + ROW_GROUP_ROWS - 1)];
  const text = syntax.node({ node: { text: sql`text`, mayBeBlank: true } });
  const query = sql`SELECT ${text}, id::DOUBLE FROM ${readParquet([snapshot.pathOf(file)])} WHERE ${within(sql`id`, ids)} ORDER BY id`;
  const bytes = new ByteBuffer();
  const ends = new Uint32Array(ids[1] - first + 1);
  for await (const chunk of session.chunks(query)) {
    const packed = bytesOf(chunk, 0);
    ends.set(
      packed.ends.map((end) => end + bytes.length),
      doublesOf(chunk, 1)[0] - first,
    );
    bytes.append(packed.bytes);
  }
  return asBlock({ bytes: Buffer.from(bytes.contents()), ends }, ids);
}

function written(
  columns: readonly Float64Array[],
  blocks: readonly Block[][],
  separators: readonly Block[],
): PackedBytes {
  const ends = new Uint32Array(columns[0].length);
  const output = new ByteBuffer(ends.length * columns.length * BYTES_A_NODE);
  for (let row = 0; row < ends.length; row++) {
    for (let column = 0; column < columns.length; column++) {
      copyEntry(output, separators[column], 0);
      copyEntry(output, blocks[column][row], columns[column][row]);
    }
    copyEntry(output, separators[columns.length], 0);
    ends[row] = output.length;
  }
  return { bytes: output.contents(), ends };
}

/** Four bytes at a time, which for text as short as an IRI beats a native copy. */
function copyEntry(output: ByteBuffer, block: Block, id: number): void {
  const entry = (id - block.firstId) | 0;
  const end = block.ends[entry];
  let from = entry === 0 ? 0 : block.ends[entry - 1];
  let to = output.claim(end - from);
  const target = output.view;
  const source = block.view;
  for (; from + 4 <= end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true);
  for (; from < end; from++) target.setUint8(to++, source.getUint8(from));
}
