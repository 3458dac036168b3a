import type { Communicator } from '../comm/communicator.js';
import { type Activity, type Stage, stages } from './results.js';

function zeroSeconds(): Record<Stage, number> {
  return Object.fromEntries(stages.map((stage) => [stage, 0])) as Record<Stage, number>;
}

/** What the phase under way has cost this rank. */
export class Meter {
  /** Elements that this rank gave away. */
  moved = 0;
  private seconds = zeroSeconds();
  private traffic = { messages: 0, bytes: 0 };

  constructor(
    private readonly comm: Communicator,
    private readonly onActivity?: (activity: Activity) => void,
  ) {}

  async time<T>(stage: Stage, work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await this.announce(stage, work);
    this.seconds[stage] += (performance.now() - start) / 1000;
    return result;
  }

  /** Rates the run without adding to its times or its traffic. */
  async aside<T>(work: () => Promise<T>): Promise<T> {
    const before = this.comm.traffic;
    const result = await this.announce('metrics', work);
    this.traffic.messages += this.comm.traffic.messages - before.messages;
    this.traffic.bytes += this.comm.traffic.bytes - before.bytes;
    return result;
  }

  private async announce<T>(activity: Activity, work: () => Promise<T>): Promise<T> {
    this.onActivity?.(activity);
    const result = await work();
    this.onActivity?.('other');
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
