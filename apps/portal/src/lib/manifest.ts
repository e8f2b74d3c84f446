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

/** A manifest without the fields that a form left empty. */
export function manifestOf(kind: string, metadata: ManifestDocument['metadata'], spec: object): ManifestDocument {
  const filled = Object.entries(spec).filter(([, value]) => !isBlank(value));
  return {
    apiVersion: 'slipway/v1',
    kind,
    metadata: { ...metadata, name: metadata.name || 'NAME' },
    spec: Object.fromEntries(filled),
  };
}

export function toYaml(manifest: unknown): string {
  return stringify(manifest, { lineWidth: 0 }).trimEnd();
}
