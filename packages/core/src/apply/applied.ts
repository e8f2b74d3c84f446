import { isDeepStrictEqual } from 'node:util';
import { API_VERSION, type Kind } from '@slipway/specs';

export interface ManifestDocument {
  apiVersion: typeof API_VERSION;
  kind: Kind;
  metadata: { name: string; project?: string };
  spec: unknown;
}

/** What applying one manifest did. */
export interface Applied {
  id: string;
  action: 'CREATED' | 'UPDATED' | 'UNCHANGED';
  before: ManifestDocument | null;
  after: ManifestDocument;
  /** What the manifest asks for and is not so yet. */
  notice?: string | undefined;
}

export function toManifest(kind: Kind, name: string, spec: unknown, project?: string): ManifestDocument {
  return { apiVersion: API_VERSION, kind, metadata: project ? { name, project } : { name }, spec };
}

/** Equal as JSON: key order and undefined fields do not count. */
export function sameJson(left: unknown, right: unknown): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify(left)), JSON.parse(JSON.stringify(right)));
}

export function compare(id: string, before: ManifestDocument | null, after: ManifestDocument): Applied {
  if (!before) return { id, action: 'CREATED', before, after };
  return { id, action: sameJson(before, after) ? 'UNCHANGED' : 'UPDATED', before, after };
}
