// The entry of a worker thread of a comparison.
import { performTask } from './compare-tasks.js';
import { serveSweep } from './sweep.js';

serveSweep(performTask);
