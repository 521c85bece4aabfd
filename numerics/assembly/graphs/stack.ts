// Memory is a stack: `mark` notes its top, and `release` frees all that was allocated since.
let top: usize = 0;
let seed: u32 = 0;

/** Frees everything and restarts the random numbers, so that no call depends on an earlier one. */
export function reset(): void {
  top = (__heap_base + 1024) & ~7;
  seed = 1;
}

export function allocate(bytes: usize): usize {
  const start = top;
  top = (top + bytes + 7) & ~7;
  if (top < start) unreachable();
  const missing = <i32>(top >>> 16) + 1 - memory.size();
  if (missing > 0 && memory.grow(max(missing, min(memory.size(), 1024))) < 0) unreachable();
  return start;
}

export function mark(): usize {
  return top;
}

export function release(marked: usize): void {
  top = marked;
}

/** A repeatable pseudo-random integer below `limit`. */
export function random(limit: i32): i32 {
  seed = seed * 1664525 + 1013904223;
  return <i32>((<u64>seed * <u64>limit) >> 32);
}

@unmanaged
export class Ints {
  @inline
  @operator('[]')
  get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((<usize>index) << 2));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((<usize>index) << 2), value);
  }

  @inline
  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((<usize>index) << 2));
  }

  copy(source: Ints, length: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), <usize>length * 4);
  }
}

/** Not initialised. */
export function ints(length: i32): Ints {
  return changetype<Ints>(allocate(<usize>length * 4));
}

/** Filled with 0 or -1. */
export function filled(length: i32, value: i32): Ints {
  const array = ints(length);
  memory.fill(changetype<usize>(array), <u8>value, <usize>length * 4);
  return array;
}
