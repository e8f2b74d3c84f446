export interface PlacedErrors {
  fields: Record<string, string>;
  /** What belongs to no field of the form. */
  general: string | undefined;
}

function asSentence(text: string): string {
  const clause = text.replace(/^is /, 'this is ');
  return clause.charAt(0).toUpperCase() + clause.slice(1);
}

/**
 * Sorts an API error into a form. Its message has a line per problem, each starting with a dotted path. `locate`
 * gives the form's field for a path, if the form shows one.
 */
export function placeErrors(
  message: string,
  field: string | undefined,
  locate: (path: string) => string | undefined,
): PlacedErrors {
  const fields: Record<string, string> = {};
  const rest: string[] = [];
  for (const [index, line] of message.split('\n').entries()) {
    const named = index === 0 && field && line.startsWith(`${field}: `) ? field : /^([\w.-]+): /.exec(line)?.[1];
    const path = named ?? (index === 0 ? field : undefined);
    const target = path && locate(path.replace(/^(spec|metadata)\./, ''));
    if (target) fields[target] ??= asSentence(named ? line.slice(named.length + 2) : line);
    else rest.push(line);
  }
  return { fields, general: rest.join('\n') || undefined };
}
