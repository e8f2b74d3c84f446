import { badInput, quote } from './errors.ts';
import { normalizePath } from './paths.ts';

export const modelStages = ['NONE', 'STAGING', 'PRODUCTION', 'ARCHIVED'] as const;
type Stage = (typeof modelStages)[number];

/** Where stored bytes are, within one project. */
export type ArtifactUri =
  | { scheme: 'models'; model: string; version: number | 'latest' }
  | { scheme: 'models'; model: string; alias: string }
  | { scheme: 'models'; model: string; stage: Stage }
  | { scheme: 'datasets'; dataset: string; version: number | 'latest'; path: string }
  | { scheme: 'jobs'; job: string; path: string }
  | { scheme: 'steps'; step: string; path: string }
  | { scheme: 'runs'; run: string; path: string }
  | { scheme: 'logged'; model: string }
  | { scheme: 'files'; path: string };

const FORMS =
  'models:/<name>/<version>, models:/<name>@<alias>, datasets:/<name>/<version>, jobs:/<id>/<output>, steps:/<id>/<output>, runs:/<id>/<path> or files:///<path>';

export const OUTSIDE_FORMS =
  's3://<bucket>/<path>, gs://<bucket>/<path>, https://<file>, hf://<owner>/<name>, pvc://<volume>/<path> or nfs://<server>/<path>';

function versionIn(text: string): number | 'latest' | undefined {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  return text.toLowerCase() === 'latest' ? 'latest' : undefined;
}

function parseModel(rest: string, field: string): ArtifactUri {
  const [, logged] = /^(m-[0-9a-f]{32})\/?$/.exec(rest) ?? [];
  if (logged) return { scheme: 'logged', model: logged };
  const [, model, suffix = '', alias] = /^([^/\p{Cc}]+)(?:\/(\w+)|@([\p{L}\p{N}_-]+))\/?$/u.exec(rest) ?? [];
  const version = versionIn(suffix);
  const stage = modelStages.find((name) => name === suffix.toUpperCase());
  if (model && alias === 'latest') return { scheme: 'models', model, version: alias };
  if (model && alias) return { scheme: 'models', model, alias };
  if (model && version !== undefined) return { scheme: 'models', model, version };
  if (model && stage) return { scheme: 'models', model, stage };
  throw badInput(field, 'must name a version or an alias, like "models:/churn/3" or "models:/churn@champion".');
}

/** Tells a job's source that is stored already from a local folder, also one on a Windows drive. */
export function isUri(source: string): boolean {
  return /^[a-z][a-z0-9]+:\//i.test(source);
}

/** `otherForms` tells of what else the caller accepts, should this be none of them. */
export function parseArtifactUri(uri: string, field: string, otherForms = ''): ArtifactUri {
  const [, scheme, rest = ''] = /^([a-z][a-z0-9+.-]*):\/+(.*)$/is.exec(uri.trim()) ?? [];
  switch (scheme?.toLowerCase()) {
    case 'models':
      return parseModel(rest, field);
    case 'datasets': {
      const [dataset, given = '', ...segments] = normalizePath(rest, field).split('/');
      const version = versionIn(given);
      if (!dataset || version === undefined) {
        throw badInput(
          field,
          'must name a dataset and a version, like "datasets:/sales/3" or "datasets:/sales/latest".',
        );
      }
      return { scheme: 'datasets', dataset, version, path: segments.join('/') };
    }
    case 'jobs': {
      const [job, ...segments] = normalizePath(rest, field).split('/');
      if (!job || segments.length === 0) {
        throw badInput(field, 'must name a job and one of its outputs, like "jobs:/job-4k2m9x7b1q/model".');
      }
      return { scheme: 'jobs', job, path: segments.join('/') };
    }
    case 'steps': {
      const [step, ...segments] = normalizePath(rest, field).split('/');
      if (!step || segments.length === 0) {
        throw badInput(field, 'must name a step and one of its outputs, like "steps:/step-4k2m9x7b1q/model".');
      }
      return { scheme: 'steps', step, path: segments.join('/') };
    }
    case 'runs': {
      const [run, ...segments] = normalizePath(rest, field).split('/');
      if (!run) throw badInput(field, 'must name an experiment run, like "runs:/<id>/model".');
      return { scheme: 'runs', run, path: segments.join('/') };
    }
    case 'files':
    case 'phfs':
      return { scheme: 'files', path: normalizePath(rest, field) };
    case 's3':
    case 'gs':
    case 'https':
    case 'hf':
    case 'pvc':
    case 'nfs':
      throw badInput(
        field,
        `${scheme}:// is outside Slipway, and only a deployment's modelUri is fetched from there. Deploy it as it is, ` +
          'or bring the files in first: upload them with "slipway files put" and name files:///<path>, ' +
          'or copy them to $SLIPWAY_OUTPUTS in a job and name jobs:/<id>/<output>.',
      );
    case undefined:
      throw badInput(
        field,
        `${quote(uri)} is not a URI. Use ${FORMS}.${otherForms} Upload a local file first, with "slipway files put".`,
      );
    default:
      throw badInput(field, `the scheme ${quote(scheme ?? '')} is not supported. Use ${FORMS}.${otherForms}`);
  }
}
