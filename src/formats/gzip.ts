import { withRoom } from "../core/arrays.ts";
import { InputError } from "../core/errors.ts";
import { createGunzip } from "node:zlib";
import { MAX_TEXT_BYTES } from "./text.ts";

const PIECE_CHARACTERS = 1 << 16;

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** A file may hold several members, as those of bgzip do, which the web's DecompressionStream refuses. */
export async function gunzip(bytes: Uint8Array, file?: string): Promise<Uint8Array> {
  let unpacked = new Uint8Array(0), length = 0;
  try {
    for await (const piece of createGunzip({ chunkSize: 1 << 20 }).end(bytes)) {
      if (length + piece.length > MAX_TEXT_BYTES) {
        throw new InputError("the unpacked file is too large", `Give at most ${MAX_TEXT_BYTES} bytes`, { file });
      }
      unpacked = withRoom(unpacked, length + piece.length);
      unpacked.set(piece, length);
      length += piece.length;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError("the gzip data is truncated or damaged", "Compress or download it again", { file });
  }
  return unpacked.subarray(0, length);
}

/** The gzip of `content`, which is read only as fast as the result is. */
export async function* gzip(content: Iterable<string | Uint8Array>): AsyncIterable<Uint8Array> {
  yield* ReadableStream.from(asBytes(content)).pipeThrough(new CompressionStream("gzip"));
}

/** Short strings are joined, since each piece costs a turn of the stream. */
function* asBytes(content: Iterable<string | Uint8Array>): Iterable<BufferSource> {
  const encoder = new TextEncoder();
  let pending = "";
  for (const piece of content) {
    if (typeof piece === "string" && (pending += piece).length < PIECE_CHARACTERS) continue;
    if (pending !== "") yield encoder.encode(pending);
    pending = "";
    if (typeof piece !== "string") yield piece as Uint8Array<ArrayBuffer>;
  }
  if (pending !== "") yield encoder.encode(pending);
}
