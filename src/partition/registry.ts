import type { Partitioner } from './partitioner.js';
import { reftree } from './reftree/reftree.js';

/** The built-in partitioners. The first is the default. */
export const partitioners: readonly Partitioner[] = [reftree];
