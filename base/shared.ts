// Arrays on shared memory reach a worker without a copy.

export const sharedFloats = (length: number): Float64Array => new Float64Array(new SharedArrayBuffer(8 * length));

export const sharedInts = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));

type Numbers = Float64Array | Int32Array | Uint8Array;

/** A copy of `array` on shared memory. */
export function share<T extends Numbers>(array: T): T {
  const Kind = array.constructor as new (buffer: SharedArrayBuffer) => T;
  const copy = new Kind(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}

/** Plain data with each of its typed arrays moved to shared memory. What was one object stays one object. */
export function shareAll<T>(data: T, done = new Map<unknown, unknown>()): T {
  if (typeof data !== 'object' || data === null) return data;
  if (!done.has(data)) {
    const copy = (item: unknown): unknown => shareAll(item, done);
    if (ArrayBuffer.isView(data))
      done.set(data, data.buffer instanceof SharedArrayBuffer ? data : share(data as unknown as Numbers));
    else if (Array.isArray(data)) done.set(data, data.map(copy));
    else done.set(data, Object.fromEntries(Object.entries(data).map(([key, item]) => [key, copy(item)])));
  }
  return done.get(data) as T;
}
