const BLOCK = 128;

/**
 * For trees in pre-order, where a leaf has a negative mark and every other node has `children` children, returns a
 * function that gives the node after a subtree. A summary of each block of nodes lets it skip blocks, which costs far
 * less than a table for all nodes when few are asked about.
 */
export function indexSubtrees(marks: Int32Array, children: number): (node: number) => number {
  const { changes, lows } = summarise(marks, children);
  return (node) => {
    for (let unread = 1; unread > 0;) {
      if (node % BLOCK === 0) {
        for (let block = node / BLOCK; block < lows.length && unread + lows[block] > 0; block++, node += BLOCK) {
          unread += changes[block];
        }
      }
      unread += ((~marks[node++] >> 31) & children) - 1;
    }
    return node;
  };
}

/**
 * A node changes the number of subtrees still to be read by `children - 1`, or by -1 if it is a leaf. Gives for each
 * whole block the sum of the changes, and the lowest that it gets on the way.
 */
function summarise(marks: Int32Array, children: number): { changes: Int32Array; lows: Int32Array } {
  const changes = new Int32Array(Math.floor(marks.length / BLOCK));
  const lows = new Int32Array(changes.length);
  for (let block = 0; block < changes.length; block++) {
    let change = 0;
    let aboveLow = 0;
    for (let node = BLOCK * block, end = node + BLOCK; node < end; node++) {
      // Sign bits stand in for branches, which would often be mispredicted.
      const step = ((~marks[node] >> 31) & children) - 1;
      change = (change + step) | 0;
      aboveLow = (aboveLow + step) | 0;
      aboveLow &= ~aboveLow >> 31;
    }
    changes[block] = change;
    lows[block] = change - aboveLow;
  }
  return { changes, lows };
}
