import type { Communicator } from '../comm/communicator.js';
import { type Stage, stages } from './results.js';

function zeroSeconds(): Record<Stage, number> {
  return Object.fromEntries(stages.map((stage) => [stage, 0])) as Record<Stage, number>;
}

/** What the phase under way has cost this rank. */
export class Meter {
  /** Elements that this rank gave away. */
  moved = 0;
  private seconds = zeroSeconds();
  private traffic = { messages: 0, bytes: 0 };

  constructor(private readonly comm: Communicator) {}

  async time<T>(stage: Stage, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    this.seconds[stage] += (performance.now() - start) / 1000;
    return result;
  }

  /** Collective. Ends the phase, and returns the sums over all ranks with this rank's times. */
  async finish(): Promise<{ moved: number; messages: number; bytes: number; seconds: Record<Stage, number> }> {
    const { seconds, traffic: before } = this;
    const now = (this.traffic = { ...this.comm.traffic });
    const local = [this.moved, now.messages - before.messages, now.bytes - before.bytes];
    const [moved, messages, bytes] = await this.comm.reduce(local, 'sum');
    this.moved = 0;
    this.seconds = zeroSeconds();
    return { moved, messages, bytes, seconds };
  }
}
