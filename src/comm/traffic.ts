import type { Message, Traffic } from './communicator.js';

/**
 * Counts what one rank sends, by a model that no transport affects. An exchange is one message for each other rank
 * addressed. A reduction goes to rank 0 and back, a broadcast from its root to every other rank, and an all-gather
 * from every rank to every other. Only payload bytes count.
 */
export class TrafficMeter {
  private messages = 0;
  private bytes = 0;
  private exchanges = 0;

  constructor(
    private readonly rank: number,
    private readonly size: number,
  ) {}

  read(): Traffic {
    return { messages: this.messages, bytes: this.bytes, exchanges: this.exchanges };
  }

  exchange(outgoing: ReadonlyMap<number, Message>): void {
    this.exchanges++;
    for (const [destination, message] of outgoing) {
      if (destination !== this.rank) this.add(1, byteLength(message));
    }
  }

  reduce(length: number): void {
    this.add(this.rank === 0 ? this.size - 1 : 1, length * Float64Array.BYTES_PER_ELEMENT);
  }

  sendToAll(message: Message): void {
    this.add(this.size - 1, byteLength(message));
  }

  private add(messages: number, bytesEach: number): void {
    this.messages += messages;
    this.bytes += messages * bytesEach;
  }
}

export function byteLength(message: Message): number {
  let bytes = 0;
  for (const payload of message) bytes += payload.byteLength;
  return bytes;
}
