import type { EnvironmentReport, Mismatch } from '@slipway/specs';
import { MAX_REPORTED_PACKAGES, MAX_REPORTED_TEXT } from '../protocol-limits.ts';
import type { Choice } from './choose.ts';
import type { Installed } from './inspect.ts';
import { allows } from './requirement.ts';
import type { Wishes } from './wishes.ts';

const NOT_BY_NAME = 'Only packages that are named, and on the index, are installed.';

export interface Reasons extends Omit<Choice, 'environment'> {
  /** For any other wish that is not met. */
  otherwise: string;
}

const fitted = (text: string): string => text.replaceAll('\0', '').slice(0, MAX_REPORTED_TEXT).toWellFormed();

function* mismatchesOf(wishes: Wishes, { python, versions }: Installed, reasons: Reasons): Generator<Mismatch> {
  if (wishes.python && !python.startsWith(`${wishes.python.version}.`)) {
    const { version: wanted, source } = wishes.python;
    yield { name: 'python', wanted, installed: python, source, reason: reasons.whyOtherPython ?? reasons.otherwise };
  }
  for (const { name, versions: wanted, marker, source } of wishes.packages) {
    const refusal = reasons.refused.find(({ wish }) => wish.name === name && wish.versions === wanted);
    // Only uv knows whether a marker holds here.
    if (allows(wanted, versions.get(name)) || (marker && !refusal)) continue;
    const reason = refusal?.reason ?? reasons.otherwise;
    yield { name, wanted: wanted || 'any', installed: versions.get(name) ?? null, source, reason };
  }
  for (const { line, source } of wishes.unreadable) {
    const name = line.replace(/\/\/[^/@\s]*@/, '//***@');
    yield { name, wanted: 'any', installed: null, source, reason: NOT_BY_NAME };
  }
}

/** Compares what the model's files ask for with what is really there. */
export function reportOn(wishes: Wishes, installed: Installed, reasons: Reasons): EnvironmentReport {
  const packages = [...installed.versions].map(([name, version]) => `${name}==${version}`).sort();
  const mismatches = [...mismatchesOf(wishes, installed, reasons)].slice(0, MAX_REPORTED_PACKAGES).map((each) => ({
    ...each,
    name: fitted(each.name),
    wanted: fitted(each.wanted),
    source: fitted(each.source),
    reason: fitted(each.reason),
  }));
  return { python: installed.python, packages: packages.slice(0, MAX_REPORTED_PACKAGES), mismatches };
}

export function describeMismatch({ name, wanted, installed, source, reason }: Mismatch): string {
  const asked = wanted === 'any' ? name : `${name} ${wanted}`;
  return `The model's ${source} asks for ${asked}, but it is served ${installed ? `with ${installed}` : 'without'}. ${reason}`;
}
