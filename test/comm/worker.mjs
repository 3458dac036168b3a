import { serveHost } from '../../dist/run/serve-host.js';
import { programs } from './programs.mjs';

serveHost((job) => (comm) => programs[job.name](comm, job.argument));
