import type { z } from 'zod';
import { quote, SlipwayError } from './errors.ts';
import { suggest } from './suggest.ts';

export interface Problem {
  path: PropertyKey[];
  message: string;
}

const typeWords: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a mapping of fields',
  record: 'a mapping',
};

function fieldsOf(issue: z.core.$ZodRawIssue): string[] {
  return Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {});
}

function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type': {
      if (issue.input === undefined) return 'is required.';
      const fields = fieldsOf(issue).join(', ');
      return `must be ${typeWords[issue.expected] ?? issue.expected}${fields && `: ${fields}`}.`;
    }
    case 'invalid_value':
      if (issue.input === undefined) return `is required. Choose from: ${issue.values.join(', ')}.`;
      return `is not valid. ${suggest(String(issue.input), issue.values.map(String))}`;
    case 'invalid_key':
      return issue.issues[0]?.message;
    case 'too_small':
      return issue.origin === 'number' ? `must be at least ${issue.minimum}.` : 'must not be empty.';
    case 'too_big':
      return `must be at most ${issue.maximum}${issue.origin === 'string' ? ' characters long' : ''}.`;
    case 'unrecognized_keys': {
      // Only here is the object's shape at hand. One line per key; `problemsOf` takes them apart again.
      const known = fieldsOf(issue);
      return issue.keys.map((key) => `unknown field ${quote(key)}. ${suggest(key, known)}`.trim()).join('\n');
    }
    default:
      return undefined;
  }
}

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  if (issue.code !== 'unrecognized_keys') return [{ path: issue.path, message: issue.message }];
  const lines = issue.message.split('\n');
  return issue.keys.map((key, index) => ({ path: [...issue.path, key], message: lines[index] ?? 'unknown field.' }));
}

export type Checked<T> = { value: T; problems?: undefined } | { value?: undefined; problems: Problem[] };

export function check<Schema extends z.ZodType>(schema: Schema, input: unknown): Checked<z.output<Schema>> {
  const result = schema.safeParse(input, { error: plainMessage });
  return result.success ? { value: result.data } : { problems: result.error.issues.flatMap(problemsOf) };
}

export function fieldOf(path: readonly PropertyKey[]): string {
  return path.map(String).join('.');
}

export function describeProblem({ path, message }: Problem): string {
  return path.length > 0 ? `${fieldOf(path)}: ${message}` : message;
}

/** Parses `input`, or throws one error with a line per problem. `field` names where `input` came from. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown, field?: string): z.output<Schema> {
  const checked = check(schema, input);
  if (!checked.problems) return checked.value;
  const problems = checked.problems.map((problem) =>
    field ? { ...problem, path: [field, ...problem.path] } : problem,
  );
  const message = problems.slice(0, 20).map(describeProblem).join('\n');
  throw new SlipwayError('BAD_USER_INPUT', message, fieldOf(problems[0]?.path ?? []) || undefined);
}
