/** The plain fields of a deployment's spec, as a form holds them: by the names of their flags. */
import { deploymentFlags, type SpecFlag } from '@slipway/specs/kinds/deployment-flags';
import { nested, valueAt } from '@slipway/specs/merge-patch';
import { splitWords } from '../../../lib/format.ts';

/** A field that is empty or missing takes its default. A number field holds text while it is half typed. */
export type Settings = Record<string, string | number | boolean | undefined>;
export type Spec = Record<string, unknown>;

/** The value of a select's choice for the default. It is not a valid name, so nothing else can have it. */
export const AUTOMATIC = '*';

export const namesAlias = (uri: Settings[string]): boolean => /^models:\/+[^/]+@[^/]+\/?$/i.test(String(uri).trim());

export function settingsOf(spec: unknown): Settings {
  const values = deploymentFlags.map(({ name, path }) => [name, valueAt(spec, path)]);
  return Object.fromEntries(values.map(([name, value]) => [name, Array.isArray(value) ? value.join(', ') : value]));
}

/** What does not apply is hidden. It stays in the form, so that a change of mind loses nothing. */
export function applies({ name, path }: SpecFlag, settings: Settings): boolean {
  const [group] = path.split('.');
  if (group === 'canary' || group === 'shadow') return settings.strategy === group;
  if (name === 'rate-burst') return String(settings['rate-limit'] ?? '').trim() !== '';
  if (name === 'cache-size') return Boolean(settings.cache);
  return name !== 'follow' || namesAlias(settings['model-uri']);
}

/** What is no number stays text, so that it can be named. */
const numberOf = (text: string): number | string => (Number.isFinite(Number(text)) ? Number(text) : text);

function valueIn({ name, argument, takes }: SpecFlag, settings: Settings): unknown {
  const typed = settings[name];
  const text = String(typed ?? '').trim();
  if (text === '' || text === AUTOMATIC) return undefined;
  if (argument === null) return name === 'row-wise' ? text === 'true' : typed || undefined;
  if (takes === 'decimals') return splitWords(text.replaceAll('%', '')).map(numberOf);
  return takes === 'whole' || takes === 'decimal' ? numberOf(text) : text;
}

export function specOf(flags: SpecFlag[], settings: Settings): Spec {
  return nested(flags.filter((flag) => applies(flag, settings)).map((flag) => [flag.path, valueIn(flag, settings)]));
}

/** The API would refuse text for a number before it could name the field. */
export function numberProblems(flags: SpecFlag[], settings: Settings): Record<string, string> {
  const numeric = flags.filter((flag) => /^(whole|decimals?)$/.test(String(flag.takes)) && applies(flag, settings));
  const wrong = numeric.filter((flag) => [valueIn(flag, settings)].flat().some((value) => typeof value === 'string'));
  return Object.fromEntries(wrong.map(({ name }) => [`settings.${name}`, 'Use numbers, like 2 or 0.5.']));
}

/** The form's field for a path in one of the API's errors. */
export function settingAt(path: string, shown: SpecFlag[]): string | undefined {
  const flag = shown.find((candidate) => `${path}.`.startsWith(`${candidate.path}.`));
  return flag && `settings.${flag.name}`;
}
