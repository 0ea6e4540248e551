import { GeometryError } from "./geometry.ts";

/** An address in the WebAssembly heap. Whoever gets one from `read`, `create` or `prepare` must destroy it. */
export type Pointer = number;

/** The Emscripten module. Its heap views are replaced when memory grows, so never keep one. */
type WasmModule = Record<`_${string}`, (...args: number[]) => number> & {
  HEAPU8: Uint8Array;
  HEAPU32: Uint32Array;
  HEAPF64: Float64Array;
};

const LITTLE_ENDIAN = 1;
const ISO_FLAVOUR = 2;
const MATRIX_LENGTH = 9;

let lastMessage = "";

/** GEOS through its raw exports. Every failure is a `GeometryError`. */
export class Geos {
  private readonly wasm: WasmModule;
  private readonly context: Pointer;
  private readonly reader: Pointer;
  private readonly writer: Pointer;
  /** Room for one output parameter. */
  private readonly cell: Pointer;
  private input: Pointer = 0;
  private inputCapacity = 0;

  constructor(wasm: WasmModule, context: Pointer) {
    this.wasm = wasm;
    this.context = context;
    this.cell = wasm._malloc(16);
    this.reader = wasm._GEOSWKBReader_create_r(context);
    this.writer = wasm._GEOSWKBWriter_create_r(context);
    wasm._GEOSWKBWriter_setByteOrder_r(context, this.writer, LITTLE_ENDIAN);
    wasm._GEOSWKBWriter_setFlavor_r(context, this.writer, ISO_FLAVOUR);
    wasm._GEOSWKBWriter_setOutputDimension_r(context, this.writer, 2);
  }

  /** The size of the WebAssembly heap, which never shrinks. */
  get heapBytes(): number {
    return this.wasm.HEAPU8.length;
  }

  read(wkb: Uint8Array): Pointer {
    if (wkb.length > this.inputCapacity) this.growInput(wkb.length);
    this.wasm.HEAPU8.set(wkb, this.input);
    return nonNull(this.wasm._GEOSWKBReader_read_r(this.context, this.reader, this.input, wkb.length));
  }

  /** Two-dimensional WKB: calculations ignore Z and M. */
  write(geometry: Pointer): Uint8Array {
    const bytes = nonNull(this.wasm._GEOSWKBWriter_write_r(this.context, this.writer, geometry, this.cell));
    const wkb = Buffer.from(this.wasm.HEAPU8.subarray(bytes, bytes + this.wasm.HEAPU32[this.cell >>> 2]));
    this.wasm._GEOSFree_r(this.context, bytes);
    return wkb;
  }

  destroy(geometry: Pointer): void {
    this.wasm._GEOSGeom_destroy_r(this.context, geometry);
  }

  /** Reads WKB for the length of one call. */
  using<Result>(wkb: Uint8Array, use: (geometry: Pointer) => Result): Result {
    const geometry = this.read(wkb);
    try {
      return use(geometry);
    } finally {
      this.destroy(geometry);
    }
  }

  /** The geometry must outlive its prepared form. */
  prepare(geometry: Pointer): Pointer {
    return nonNull(this.wasm._GEOSPrepare_r(this.context, geometry));
  }

  destroyPrepared(prepared: Pointer): void {
    this.wasm._GEOSPreparedGeom_destroy_r(this.context, prepared);
  }

  covers(a: Pointer, b: Pointer): boolean {
    return truth(this.wasm._GEOSCovers_r(this.context, a, b));
  }

  /** The DE-9IM matrix, such as "212101212". */
  relate(a: Pointer, b: Pointer): string {
    return this.takeMatrix(this.wasm._GEOSRelate_r(this.context, a, b));
  }

  preparedRelate(prepared: Pointer, other: Pointer): string {
    return this.takeMatrix(this.wasm._GEOSPreparedRelate_r(this.context, prepared, other));
  }

  isValid(geometry: Pointer): boolean {
    return truth(this.wasm._GEOSisValid_r(this.context, geometry));
  }

  isSimple(geometry: Pointer): boolean {
    return truth(this.wasm._GEOSisSimple_r(this.context, geometry));
  }

  /** Calls a C function that returns a new geometry, named without `GEOS` and `_r`: `create("Buffer", g, 1, 8)`. */
  create(name: string, ...args: number[]): Pointer {
    return nonNull(this.wasm[`_GEOS${name}_r`](this.context, ...args));
  }

  /** As `create`, but gives the result as WKB and destroys it. */
  createWkb(name: string, ...args: number[]): Uint8Array {
    const result = this.create(name, ...args);
    try {
      return this.write(result);
    } finally {
      this.destroy(result);
    }
  }

  /** Calls a C function whose last parameter receives a double: `measure("Distance", a, b)`. */
  measure(name: string, ...args: number[]): number {
    nonNull(this.wasm[`_GEOS${name}_r`](this.context, ...args, this.cell));
    return this.wasm.HEAPF64[this.cell >>> 3];
  }

  /** The smallest circle that holds a geometry that is not empty. The centre is a point in WKB. */
  boundingCircle(geometry: Pointer): { centre: Uint8Array; radius: number } {
    this.destroy(this.create("MinimumBoundingCircle", geometry, this.cell, this.cell + 8));
    const radius = this.wasm.HEAPF64[this.cell >>> 3];
    const point = this.wasm.HEAPU32[(this.cell + 8) >>> 2];
    const centre = this.write(point);
    this.destroy(point);
    return { centre, radius };
  }

  private growInput(length: number): void {
    const grown = this.wasm._malloc(length * 2) >>> 0;
    if (grown === 0) throw new GeometryError("operation", `GEOS has no memory for a geometry of ${length} bytes`);
    this.wasm._free(this.input);
    this.input = grown;
    this.inputCapacity = length * 2;
  }

  private takeMatrix(result: Pointer): string {
    const text = nonNull(result);
    const heap = this.wasm.HEAPU8;
    let matrix = "";
    for (let i = 0; i < MATRIX_LENGTH; i++) matrix += String.fromCharCode(heap[text + i]);
    this.wasm._GEOSFree_r(this.context, text);
    return matrix;
  }
}

function failure(): GeometryError {
  return new GeometryError("operation", `The geometry operation failed: ${lastMessage}`);
}

function nonNull(result: number): Pointer {
  if (result === 0) throw failure();
  return result >>> 0;
}

function truth(result: number): boolean {
  if (result === 2) throw failure();
  return result === 1;
}

let instance: Geos | undefined;
let loading: Promise<void> | undefined;

async function load(): Promise<void> {
  const { default: initGeos } = await import("geos-wasm");
  // The default error handler throws through C++ frames, which leaks them; the default notice handler prints.
  const errorHandler = (message: string) => {
    lastMessage = message;
  };
  const library = await initGeos({ errorHandler, noticeHandler: () => {} });
  const { Module, _ctx } = library as unknown as { Module: WasmModule; _ctx: Pointer };
  instance = new Geos(Module, _ctx);
}

/** Loads GEOS, once for each thread. Everything in this folder is synchronous afterwards. */
export function initGeometry(): Promise<void> {
  loading ??= load();
  return loading;
}

export function geos(): Geos {
  if (!instance) throw new Error("GEOS is not loaded: await initGeometry() first");
  return instance;
}
