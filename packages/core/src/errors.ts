import { quote, SlipwayError, suggest } from '@slipway/specs';

/** `options` must hold only names that the caller may see. */
export function notFound(
  kind: string,
  name: string,
  hints: { field?: string; options?: string[]; fix?: string } = {},
): SlipwayError {
  const { field, options = [], fix = '' } = hints;
  const advice = suggest(name, options) || fix;
  const lead = field ? `${field}: there` : 'There';
  return new SlipwayError('NOT_FOUND', `${lead} is no ${kind} ${quote(name)}. ${advice}`.trim(), field);
}

export function alreadyExists(kind: string, name: string, field = 'name'): SlipwayError {
  return new SlipwayError(
    'ALREADY_EXISTS',
    `${field}: the ${kind} ${quote(name)} already exists. Choose another name.`,
    field,
  );
}

const MOST_NAMED = 10;

/** Refuses a deletion while anything in `users` still needs the thing. */
export function refuseIfUsed(kind: string, name: string, users: string[]): void {
  if (users.length === 0) return;
  const distinct = [...new Set(users)];
  const named = distinct.slice(0, MOST_NAMED).join(', ') + (distinct.length > MOST_NAMED ? ' and more' : '');
  throw new SlipwayError('IN_USE', `The ${kind} ${quote(name)} cannot be deleted while it is used by: ${named}.`);
}

export function namesOf(rows: { name: string }[]): string[] {
  return rows.map((row) => row.name);
}

/** Names the part of a spec in whatever `check` refuses. An empty `path` names none. */
export function within<T>(path: string, check: () => Promise<T>): Promise<T> {
  return check().catch((error: unknown) => {
    if (!path || !(error instanceof SlipwayError)) throw error;
    const { code, message, field } = error;
    const joint = field && message.startsWith(field) ? '.' : ': ';
    throw new SlipwayError(code, path + joint + message, field ? `${path}.${field}` : path);
  });
}

/** The message of the user's error that `check` rejects with, or null. */
export async function whyRefused(check: () => Promise<void>): Promise<string | null> {
  try {
    await check();
    return null;
  } catch (error) {
    if (error instanceof SlipwayError && error.code !== 'UNAVAILABLE') return error.message;
    throw error;
  }
}
