const PIECE_CHARACTERS = 1 << 16;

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
