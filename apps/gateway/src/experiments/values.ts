/** The small types that experiments, their runs and logged models share. */
import { type Bucket, downsample } from '@slipway/core/experiments/metrics';
import { textsOf } from '@slipway/core/experiments/tracker';
import { type ListRequest, matching, type Page, paginateTable } from '@slipway/core/paging';
import type { ArtifactFile, Metric, Queries } from '@slipway/db';
import { badInput } from '@slipway/specs';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { connectionOf } from '../graphql/connection.ts';
import { implement, valueType } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { artifactUrl } from './routes.ts';

const MAX_POINTS = 10_000;

export interface KeyValue {
  key: string;
  value: string;
}

export const KeyValueType = valueType<KeyValue>('KeyValue', 'A parameter or a tag.', (t) => ({
  key: t.exposeString('key', doc('Its name.')),
  value: t.exposeString('value', doc('Always text.')),
}));

export const keyValuesOf = (stored: unknown): KeyValue[] =>
  Object.entries(textsOf(stored))
    .map(([key, value]) => ({ key, value }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));

/** Null for a number of milliseconds that is no date. */
export const dateOf = (time: bigint | null): Date | null =>
  time !== null && Math.abs(Number(time)) < Date.UTC(10_000, 0) ? new Date(Number(time)) : null;

const BucketType = valueType<Bucket>('CurvePoint', 'One logged point, or several neighbours taken together.', (t) => ({
  step: t.exposeFloat('step', doc('The last of their steps.')),
  time: t.exposeFloat('time', doc('The last of their times, in milliseconds since 1970.')),
  count: t.exposeInt('count', doc('How many they are.')),
  nonFinite: t.exposeInt('nonFinite', doc('How many of them are NaN or infinite.')),
  value: t.exposeFloat('value', nullable('The mean of those that are finite. Null if none is.')),
  min: t.exposeFloat('min', nullable('The lowest of those.')),
  max: t.exposeFloat('max', nullable('The highest of those.')),
}));

export const MetricType = valueType<Metric>('Metric', 'A metric of an experiment run, at its highest step.', (t) => ({
  key: t.exposeString('key', doc('Its name.')),
  value: t.float({
    ...nullable('Null if it is not finite.'),
    resolve: ({ value }) => (Number.isFinite(value) ? value : null),
  }),
  text: t.string({
    ...doc('The value as text, which may be NaN, Infinity or -Infinity.'),
    resolve: ({ value }) => String(value),
  }),
  step: t.float({ ...doc('That step.'), resolve: ({ step }) => Number(step) }),
  curve: t.field({
    type: [BucketType],
    description: 'Its whole history by step, downsampled if it is long.',
    args: { points: t.arg.int(doc(`The most to give: 500 unless given, at most ${MAX_POINTS}.`)) },
    resolve({ id }, { points }, { db }) {
      const most = points ?? 500;
      if (most < 1 || most > MAX_POINTS) throw badInput('points', `must be from 1 to ${MAX_POINTS}.`);
      return downsample(db, id, most);
    },
  }),
}));

const ArtifactFileType = implement(
  builder.objectRef<ArtifactFile>('ArtifactFile'),
  'A file of an experiment run or a logged model.',
  toProject,
  (t) => ({
    path: t.exposeString('path', doc('Within those files.')),
    size: t.float({ ...doc('In bytes.'), resolve: ({ size }) => Number(size) }),
    digest: t.exposeString('digest', doc('Of its bytes.')),
    url: t.string({ ...doc('Where to GET it.'), resolve: artifactUrl }),
  }),
);

export const ArtifactFileConnection = connectionOf(ArtifactFileType);

export function listArtifacts(db: Queries, ownerId: string, request: ListRequest): Promise<Page<ArtifactFile>> {
  return paginateTable(request, db.artifactFile, { ownerId, ...matching(request.search, 'path') }, [['path', 'asc']]);
}
