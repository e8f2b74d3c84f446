export const labelOf = ({ name, index }: { name: string; index: number | null }): string =>
  index === null ? name : `${name}[${index}]`;

/** A parameter's value as one types it. */
export const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** A moment in UTC, as steps get it. */
export const formatMoment = (at: string): string => new Date(at).toISOString().replace('.000Z', 'Z');
