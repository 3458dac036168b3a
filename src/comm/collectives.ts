import type { Message, Payload, Reduction } from './communicator.js';

/** Messages on their way. In an exchange, `addresses` holds a source and a destination for each. */
export interface Mail {
  readonly addresses: number[];
  readonly messages: Message[];
}

/** The ranks from `first` up to, but not including, `end`. */
export interface Block {
  readonly first: number;
  readonly end: number;
}

/** One kind of collective call, as a host carries it out for all of its ranks at once. */
export interface Collective<Input, Output> {
  /** Completes "rank 3 ...". Ranks agree about a call when these are equal. */
  readonly description: string;
  /** What the host of `to` needs of the inputs, which are those of the ranks of `from`. */
  post(inputs: readonly Input[], from: Block, to: Block): Mail;
  /** The results for the ranks of `block`, from the mail of every host in rank order. */
  deliver(mail: readonly Mail[], block: Block, inputs: readonly Input[]): Output[];
  /** Less mail that delivers the same, from that of all ranks. */
  condense?(mail: Mail): Mail;
}

export const exchange: Collective<ReadonlyMap<number, Message>, Map<number, Message>> = {
  description: 'called exchange',
  post(inputs, from, to) {
    const mail = unaddressed([]);
    inputs.forEach((outgoing, index) => {
      for (const [destination, message] of outgoing) {
        if (!contains(to, destination)) continue;
        mail.addresses.push(from.first + index, destination);
        mail.messages.push(message);
      }
    });
    return mail;
  },
  deliver(mail, block, inputs) {
    const received = inputs.map(() => new Map<number, Message>());
    for (const { addresses, messages } of mail) {
      messages.forEach((message, k) => received[addresses[2 * k + 1] - block.first].set(addresses[2 * k], message));
    }
    return received;
  },
};

const operations: Record<Reduction, (a: number, b: number) => number> = {
  sum: (a, b) => a + b,
  min: Math.min,
  max: Math.max,
};

/** Hosts swap their ranks' values and not partial results, which would round differently. Overwrites its inputs. */
export function reduce(reduction: Reduction, length: number): Collective<Float64Array, Float64Array> {
  const combine = operations[reduction];
  const totalOf = (messages: readonly Message[]): Payload => {
    const total = messages[0][0].slice(0, length);
    messages.forEach(([rows], host) => {
      for (let row = host === 0 ? length : 0; row < rows.length; row += length) {
        for (let k = 0; k < length; k++) total[k] = combine(total[k], rows[row + k]);
      }
    });
    return total;
  };
  return {
    description: `called reduce (${reduction}, length ${length})`,
    post(inputs) {
      const rows = new Float64Array(inputs.length * length);
      inputs.forEach((row, index) => rows.set(row, index * length));
      return unaddressed([[rows]]);
    },
    deliver(mail, _block, inputs) {
      const total = totalOf(mail.map(({ messages }) => messages[0]));
      for (const input of inputs) input.set(total);
      return [...inputs];
    },
    condense: ({ messages }) => unaddressed([[totalOf(messages)]]),
  };
}

export function broadcast(root: number): Collective<Message, Message> {
  return {
    description: `called broadcast (root ${root})`,
    post: (inputs, from) => unaddressed(contains(from, root) ? [inputs[root - from.first]] : []),
    deliver(mail, _block, inputs) {
      const [message] = mail.flatMap(({ messages }) => messages);
      return inputs.map(() => message);
    },
  };
}

export const allGather: Collective<Message, readonly Message[]> = {
  description: 'called allGather',
  post: (inputs) => unaddressed([...inputs]),
  deliver(mail, _block, inputs) {
    const all = mail.flatMap(({ messages }) => messages);
    return inputs.map(() => all);
  },
};

/** Every rank's last call. It turns a rank that returns early into a disagreement, where the others would wait for ever. */
export const finish: Collective<undefined, undefined> = {
  description: 'returned',
  post: () => unaddressed([]),
  deliver: (_mail, _block, inputs) => [...inputs],
};

function unaddressed(messages: Message[]): Mail {
  return { addresses: [], messages };
}

function contains(block: Block, rank: number): boolean {
  return rank >= block.first && rank < block.end;
}
