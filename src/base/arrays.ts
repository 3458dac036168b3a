type Numbers = Float64Array | Float32Array | Int32Array | Uint16Array | Uint8Array;

/** A copy of `array` with room for `length` entries. The new ones are 0. */
export function resized<T extends Numbers>(array: T, length: number): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(length < array.length ? array.subarray(0, length) : array);
  return copy;
}

/** A typed array that grows at its end. */
class List<Items extends Int32Array | Float64Array> {
  length = 0;

  /** `items` is the first room. It is valid up to `length`, and replaced when the list grows. */
  constructor(public items: Items) {}

  push(value: number): void {
    if (this.length === this.items.length) this.items = resized(this.items, 2 * this.length + 16);
    this.items[this.length++] = value;
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** Makes room for `more` entries, so that a known number of them costs one copy at most. */
  reserve(more: number): void {
    const needed = this.length + more;
    if (needed > this.items.length) this.items = resized(this.items, Math.max(needed, 2 * this.length));
  }

  /** Shares the list's memory. */
  view(): Items {
    return this.items.subarray(0, this.length) as Items;
  }

  /** For a list that is finished: its own array, if that has no room to spare. */
  trimmed(): Items {
    return this.length === this.items.length ? this.items : this.toArray();
  }

  toArray(): Items {
    return this.items.slice(0, this.length) as Items;
  }
}

export class IntList extends List<Int32Array> {
  constructor(capacity = 16) {
    super(new Int32Array(Math.max(capacity, 16)));
  }
}

export class RealList extends List<Float64Array> {
  constructor() {
    super(new Float64Array(8));
  }
}

/** The indices of the flags that are not 0. */
export function flagged(flags: Uint8Array): Int32Array {
  let count = 0;
  for (let i = 0; i < flags.length; i++) if (flags[i] !== 0) count++;
  const indices = new Int32Array(count);
  for (let i = 0, next = 0; next < count; i++) if (flags[i] !== 0) indices[next++] = i;
  return indices;
}

/** The entries of `values`, `width` an item, at the given items. */
export function pick<T extends Numbers>(values: T, items: Int32Array, width = 1): T {
  const picked = new (values.constructor as new (length: number) => T)(items.length * width);
  if (width === 1) for (let i = 0; i < items.length; i++) picked[i] = values[items[i]];
  else if (width > 1)
    for (let i = 0; i < items.length; i++) {
      for (let k = 0; k < width; k++) picked[i * width + k] = values[items[i] * width + k];
    }
  return picked;
}

/** The reverse of `pick`: writes `picked` into `values` at the given items. */
export function place<T extends Numbers>(values: T, items: Int32Array, picked: T, width = 1): void {
  for (let i = 0; i < items.length; i++) {
    for (let k = 0; k < width; k++) values[items[i] * width + k] = picked[i * width + k];
  }
}

export function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The place of a value in a rising list, or -1. */
export function placeIn(rising: Int32Array, value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] < value) low = middle + 1;
    else high = middle;
  }
  return rising[low] === value ? low : -1;
}

/** The places of the bits that are 1, rising. */
export function setBits(mask: number): number[] {
  return [...Array(32 - Math.clz32(mask)).keys()].filter((k) => mask & (1 << k));
}
