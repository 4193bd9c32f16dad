// Made by wasm-bindgen when the page is built.
export default function start(): Promise<unknown>;

export class Reader {
  constructor(files: unknown[], catalogs: Uint32Array);
  run(request: Uint8Array): Uint8Array<ArrayBuffer>;
  free(): void;
}
