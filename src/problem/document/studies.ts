// The keys that make a problem more than one steady solve.
import { physics as kinds, physicsOf } from '../../physics/registry.js';
import { quote, refuse } from '../messages.js';
import type { ProblemSpec } from '../spec.js';
import type { ProblemDocument } from './document.js';
import type { Reader } from './reader.js';

/** A dof has a bit for each prescribed component, in a positive 32-bit number. */
const MOST_FIELDS = 31;
const [USUAL_OUTPUTS, MOST_OUTPUTS, MOST_MODES] = [10, 100_000, 200];

export function kindOf({ data, where }: ProblemDocument): Pick<ProblemSpec['equation'], 'kind' | 'fields'> {
  const { kind = kinds[0].kind, fields } = data.equation ?? {};
  if (kind !== 'system')
    return fields ? refuse(where(['equation', 'fields']), '"fields" needs "kind: system".') : { kind };
  const names = Object.keys(fields ?? {});
  if (names.length === 0 || names.length > MOST_FIELDS)
    refuse(where(['equation']), `a system needs 1 to ${MOST_FIELDS} "fields".`);
  for (const name of names) {
    if (/^[a-z]\w*$/i.test(name) && !/^(n?[xyz]|t)$/.test(name) && !(name in { ...data.parameters, ...data.define }))
      continue;
    refuse(
      where(['equation', 'fields', name]),
      `${quote(name)} cannot name a field: it is taken, or is not letters, digits and underscores.`,
    );
  }
  return { kind, fields: names };
}

export function readStudy(reader: Reader): Pick<ProblemSpec, 'initial' | 'time' | 'eigen'> {
  const { time, eigen, initial, steps, cases, parameters, define } = reader.document.data;
  if (time && 't' in { ...parameters, ...define })
    reader.refuse(['time'], '"t" is the time, so give the parameter or definition "t" another name.');
  if (time && (eigen ?? steps ?? cases))
    reader.refuse(['time'], '"time" does not go with "eigen", "steps" or "cases".');
  if (time && physicsOf(kindOf(reader.document)).rigid)
    reader.refuse(['time'], 'elasticity in time is not supported. For vibration, use "eigen".');
  return {
    initial: initial === undefined ? undefined : reader.quantity(initial, ['initial'], 'exact'),
    time: time && readSpan(reader, time),
    eigen: eigen && {
      count: reader.count(eigen.count ?? 1, ['eigen', 'count'], '"count"', MOST_MODES),
      near: eigen.near === undefined ? undefined : reader.number(eigen.near, ['eigen', 'near'], '"near"'),
    },
  };
}

function readSpan(
  reader: Reader,
  { to, outputs = USUAL_OUTPUTS, step }: NonNullable<ProblemDocument['data']['time']>,
): ProblemSpec['time'] {
  const positive = (value: string | number, key: string): number => {
    const number = reader.number(value, ['time', key], `"${key}"`);
    return number > 0 ? number : reader.refuse(['time', key], `"${key}" is ${number}; it must be positive.`);
  };
  const end = positive(to, 'to');
  const count = Array.isArray(outputs) ? 0 : reader.count(outputs, ['time', 'outputs'], '"outputs"', MOST_OUTPUTS);
  const times = Array.isArray(outputs)
    ? outputs.map((value) => positive(value, 'outputs'))
    : Array.from({ length: count - 1 }, (_, k) => Number((((k + 1) * end) / count).toPrecision(15)));
  if (times.some((time, k) => time > end || time <= times[k - 1]))
    reader.refuse(['time', 'outputs'], 'the times must rise, and not pass "to".');
  return {
    outputs: [...times.filter((time) => time < end), end],
    step: step === undefined ? undefined : positive(step, 'step'),
  };
}
