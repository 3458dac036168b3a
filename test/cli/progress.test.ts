import { expect, onTestFinished, test } from 'vitest';
import { ProgressLine } from '../../src/cli/progress.js';

test('progress shows only once a phase is long, and is erased before its row', () => {
  let [now, written] = [0, ''];
  const line = new ProgressLine({ write: (text) => (written += text) }, () => now);
  onTestFinished(() => line.stop());
  line.show('assemble');
  line.endPhase();
  expect(written).toBe('');
  now = 2000;
  line.show('solve');
  line.endPhase();
  expect(written).toBe('\r\x1b[K    2 solving, 2.0 s\r\x1b[K');
});

test('a pipe gets no progress', () => {
  expect(ProgressLine.on({ isTTY: false, write: () => {} })).toBeUndefined();
});
