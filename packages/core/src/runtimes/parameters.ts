import { badInput, type ParameterValue, suggest, whyNotValue } from '@slipway/specs';
import type { Runtime } from './built-in.ts';

export type Parameters = Record<string, ParameterValue>;

/** A deployment's parameters with the runtime's defaults, once each is known to be what the runtime declares. */
export function checkParameters({ name, spec }: Runtime, given: Parameters = {}): Parameters {
  const values = new Map(Object.entries(given));
  const known = Object.keys(spec.parameters);
  const unknown = spec.otherParameters ? undefined : [...values.keys()].find((key) => !known.includes(key));
  if (unknown !== undefined) {
    const fix = known.length > 0 ? suggest(unknown, known) : 'It takes none.';
    throw badInput(`parameters.${unknown}`, `is not a parameter of the runtime ${name}. ${fix}`);
  }
  for (const [key, parameter] of Object.entries(spec.parameters)) {
    const value = values.get(key) ?? parameter.default;
    if (value === undefined) {
      if (parameter.required) throw badInput(`parameters.${key}`, `is required by the runtime ${name}.`);
      continue;
    }
    const problem = whyNotValue(parameter, value);
    if (problem) throw badInput(`parameters.${key}`, problem);
    values.set(key, value);
  }
  return Object.fromEntries(values);
}
