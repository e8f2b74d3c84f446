import { satisfies, validRange } from '@renovatebot/pep440';

/** One line of a requirements file, as far as it has to be understood here. The rest is uv's to read. */
export interface Requirement {
  /** In its normal spelling. */
  name: string;
  extras: string;
  /** Like `>=1.2,<2`. Empty for any version. */
  versions: string;
  marker: string;
}

const LINE = /^([A-Za-z0-9](?:[\w.-]*[A-Za-z0-9])?)\s*(\[[\w\s,.-]*\])?\s*\(?([<>=!~][^;()]*)?\)?\s*(?:;(.+))?$/;

export const normalName = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, '-');

/** Null for anything but a package by name, such as a path or an address. */
export function parseRequirement(line: string): Requirement | null {
  const [, name, extras = '', given = '', marker = ''] = LINE.exec(line.trim()) ?? [];
  const versions = given.replace(/\s+/g, '');
  if (!name || /\.(whl|zip|tar\.gz)$/.test(name) || (versions && !validRange(versions))) return null;
  return { name: normalName(name), extras, versions, marker: marker.trim() };
}

export function spell({ name, extras, versions, marker }: Requirement): string {
  return `${name}${extras}${versions}${marker && ` ; ${marker}`}`;
}

/** By name, from lines like `numpy==2.2.6`. A package that is pinned more than once, by markers, is left out. */
export function versionsOf(pins: string[]): Map<string, string> {
  const exact = pins
    .flatMap((pin) => parseRequirement(pin) ?? [])
    .filter(({ versions }) => /^==[^,*]+$/.test(versions));
  const byName = [...Map.groupBy(exact, ({ name }) => name)].filter(([, all]) => all.length === 1);
  return new Map(byName.map(([name, [only]]) => [name, only?.versions.slice(2) ?? '']));
}

export function allows(versions: string, version: string | undefined): boolean {
  return version !== undefined && (versions === '' || satisfies(version, versions, { prereleases: true }));
}
