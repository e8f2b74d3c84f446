/** A metric or a parameter, as a column, an axis or an order. */
export type Field = `${'metrics' | 'params'}.${string}`;

export interface Logged {
  params: { key: string; value: string }[];
  metrics: { key: string; text: string }[];
}

export const metric = (key: string): Field => `metrics.${key}`;
export const param = (key: string): Field => `params.${key}`;
export const isField = (text: string): text is Field => /^(metrics|params)\../s.test(text);
export const isMetric = (field: Field): boolean => field.startsWith('metrics.');
export const keyOf = (field: Field): string => field.slice(field.indexOf('.') + 1);
export const kindOf = (field: Field): string => (isMetric(field) ? 'Metric' : 'Parameter');

/** MLflow logs the machine's load under this prefix. */
export const isSystemKey = (key: string): boolean => key.startsWith('system/');

export const byWords = (left: string, right: string): number => left.localeCompare(right, 'en', { numeric: true });

export function textIn({ params, metrics }: Logged, field: Field): string | undefined {
  const wanted = keyOf(field);
  const isWanted = ({ key }: { key: string }): boolean => key === wanted;
  return isMetric(field) ? metrics.find(isWanted)?.text : params.find(isWanted)?.value;
}

export function keysIn(lists: { key: string }[][]): string[] {
  return [...new Set(lists.flat().map(({ key }) => key))].sort(byWords);
}

export function fieldsIn(runs: Logged[]): Field[] {
  return [
    ...keysIn(runs.map(({ params }) => params)).map(param),
    ...keysIn(runs.map(({ metrics }) => metrics)).map(metric),
  ];
}

/** What to show before anyone has chosen: first those in which the runs differ, and the machine's load last. */
export function mostTelling(fields: Field[], runs: Logged[], most: number): Field[] {
  function rank(field: Field): number {
    if (isSystemKey(keyOf(field))) return 3;
    const values = new Set(runs.map((run) => textIn(run, field)));
    const isPartial = values.delete(undefined);
    return values.size > 1 ? 0 : isPartial ? 1 : 2;
  }
  return fields
    .map((field) => ({ field, rank: rank(field) }))
    .sort((left, right) => left.rank - right.rank)
    .slice(0, most)
    .map(({ field }) => field);
}

/** In MLflow's syntax, which has no escapes: a key that holds all three quotes cannot be written. */
export function spell(field: Field): string | undefined {
  const key = keyOf(field);
  if (/^[a-z_]\w*$/i.test(key)) return field;
  const quote = ['`', '"', "'"].find((candidate) => !key.includes(candidate));
  return quote && `${field.slice(0, -key.length)}${quote}${key}${quote}`;
}
