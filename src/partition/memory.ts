import type { PartitionInput } from './partitioner.js';

/** An empty store behind a partitioner's `remember`. */
export function createMemory(): PartitionInput['remember'] {
  const memory = new Map<string, unknown>();
  return <T>(key: string, make: () => T): T => {
    if (!memory.has(key)) memory.set(key, make());
    return memory.get(key) as T;
  };
}
