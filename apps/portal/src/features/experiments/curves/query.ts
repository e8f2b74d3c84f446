import { graphql, type ResultOf } from '@slipway/client/graphql';
import type { UseQueryResult } from '@tanstack/react-query';
import pMap from 'p-map';
import { useEffect } from 'react';
import { api, useApi } from '@/api/api.ts';
import { toName } from '@/lib/format.ts';
import { useProject } from '@/shell/project.tsx';
import type { Stroke } from '@/ui/charts/colours.ts';
import { saveCsv } from '../csv.ts';
import { hasEnded } from '../states.ts';

const Curves = graphql(`
  query Curves($project: String!, $ids: [ID!]!, $first: Int!, $deleted: Boolean!, $key: String!, $points: Int!) {
    project(name: $project) {
      experimentRuns(ids: $ids, first: $first, deleted: $deleted) {
        nodes {
          id state startedAt
          metrics(keys: [$key]) { key text step curve(points: $points) { step time count nonFinite value min max } }
        }
      }
    }
  }
`);

type Answer = ResultOf<typeof Curves>;

export interface CurveRun extends Stroke {
  id: string;
  label: string;
  deletedAt?: string | null;
  metrics: { key: string; text: string; step: number }[];
}

/** A chart's points in all, and the bounds of each run's share. */
const POINTS = { chart: 10_000, fewest: 100, most: 500, exported: 10_000 };
const ZOOMED_DETAIL = 4;

function variablesFor(project: string, runs: CurveRun[], key: string, points: number) {
  const deleted = runs.some(({ deletedAt }) => deletedAt);
  return { project, ids: runs.map(({ id }) => id), first: runs.length, deleted, key, points };
}

function stampOf(runs: Pick<CurveRun, 'id' | 'metrics'>[], wanted: string): string {
  const stamps = runs.flatMap(({ id, metrics }) =>
    metrics.filter(({ key }) => key === wanted).map(({ step, text }) => [id, step, text].join()),
  );
  return stamps.sort().join();
}

const isFinal = (answer: Answer): boolean => answer.project.experimentRuns.nodes.every(hasEnded);

/** Follows runs that are training. Those that have ended are read again only if they log more after all. */
export function useCurves(runs: CurveRun[], key: string, isZoomed: boolean): UseQueryResult<Answer> {
  const points = Math.min(Math.max(Math.floor(POINTS.chart / runs.length), POINTS.fewest), POINTS.most);
  const variables = variablesFor(useProject().project, runs, key, isZoomed ? points * ZOOMED_DETAIL : points);
  const query = useApi(Curves, variables, { on: ['EXPERIMENT'], isFinal, smooth: true });
  const { data, refetch } = query;
  const latest = stampOf(runs, key);
  useEffect(() => {
    if (data && isFinal(data) && stampOf(data.project.experimentRuns.nodes, key) !== latest)
      void refetch({ cancelRefetch: false });
  }, [data, key, latest, refetch]);
  return query;
}

export async function exportCurves(project: string, runs: CurveRun[], key: string): Promise<void> {
  async function rowsOf(run: CurveRun) {
    const answer = await api.request(Curves, variablesFor(project, [run], key, POINTS.exported));
    return (answer.project.experimentRuns.nodes[0]?.metrics[0]?.curve ?? []).map(
      ({ step, time, value, min, max, count, nonFinite }) => [
        run.id,
        run.label,
        key,
        step,
        time,
        value,
        min,
        max,
        count,
        nonFinite,
      ],
    );
  }
  const rows = await pMap(runs, rowsOf, { concurrency: 3 });
  const header = ['run_id', 'run', 'metric', 'step', 'timestamp', 'value', 'min', 'max', 'count', 'non_finite'];
  await saveCsv(toName(key) || 'metric', [header, ...rows.flat()]);
}
