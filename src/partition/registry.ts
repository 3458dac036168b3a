import { multilevel } from './graph-methods/partitioners.js';
import type { Partitioner } from './partitioner.js';
import { reftree } from './reftree/reftree.js';
import { reftreeBisection } from './reftree-bisection/reftree-bisection.js';

/** The built-in partitioners. The first is the default. */
export const partitioners: readonly Partitioner[] = [reftree, reftreeBisection, multilevel];
