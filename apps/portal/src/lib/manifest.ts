import { stringify } from 'yaml';

export interface ManifestDocument {
  apiVersion: 'slipway/v1';
  kind: string;
  metadata: { name: string; project?: string };
  spec: Record<string, unknown>;
}

function isBlank(value: unknown): boolean {
  if (value === undefined || value === null || value === '') return true;
  return typeof value === 'object' && Object.values(value).every((inner) => inner === undefined);
}

/** Without the fields that a form left empty. */
export function filled(fields: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => !isBlank(value)));
}

/** A manifest without the fields that a form left empty. */
export function manifestOf(kind: string, metadata: ManifestDocument['metadata'], spec: object): ManifestDocument {
  return {
    apiVersion: 'slipway/v1',
    kind,
    metadata: { ...metadata, name: metadata.name || 'NAME' },
    spec: filled(spec),
  };
}

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * `saved` with what differs between a form's `before` and `after`. All else stays as it was written, whether or not the
 * form shows it.
 */
export function withEdits(saved: unknown, before: unknown, after: unknown): unknown {
  if (JSON.stringify(before) === JSON.stringify(after)) return saved;
  if (!isMapping(saved) || !isMapping(before) || !isMapping(after)) return after;
  const keys = Object.keys({ ...before, ...after, ...saved });
  const at = (mapping: Record<string, unknown>, key: string): unknown =>
    Object.hasOwn(mapping, key) ? mapping[key] : undefined;
  const entries = keys.map((key) => [key, withEdits(at(saved, key), at(before, key), at(after, key))]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export function toYaml(manifest: unknown): string {
  return stringify(manifest, { lineWidth: 0 }).trimEnd();
}
