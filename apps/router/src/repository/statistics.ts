/** Triton's statistics, as far as this router can know them: of the predictions that went through it. */
import { type DeploymentRoute, quote } from '@slipway/specs';
import { Refusal } from '../refusal.ts';
import type { Call, ModelAddress, Tally } from '../serving/contract.ts';

interface Duration {
  count: number;
  ns: number;
}

export interface ModelStatistics {
  name: string;
  version: string;
  last_inference: number;
  inference_count: number;
  inference_stats: { success: Duration; fail: Duration };
}

const durationOf = ({ count, ms }: Tally): Duration => ({ count, ns: Math.round(ms * 1e6) });

function statisticsOfRevision(call: Call, route: DeploymentRoute, revision: number): ModelStatistics {
  const { succeeded, failed, lastAt } = call.predictionsOf(route, revision);
  return {
    name: route.name,
    version: String(revision),
    last_inference: lastAt,
    inference_count: succeeded.count,
    inference_stats: { success: durationOf(succeeded), fail: durationOf(failed) },
  };
}

/** With no deployment named, of all that the caller may call. It wakes none. */
export async function statisticsOf(call: Call, model: ModelAddress): Promise<{ model_stats: ModelStatistics[] }> {
  const { project, deployment, version } = model;
  const routes = deployment
    ? await call.admit(model, 'lookup').then(() => [call.deployment])
    : await call.authorize(project);
  const all = routes.flatMap((route) =>
    route.targets.map(({ revision }) => statisticsOfRevision(call, route, revision)),
  );
  const wanted = all.filter((each) => !version || each.version === version);
  if (version && wanted.length === 0) {
    throw new Refusal(404, `${quote(deployment)} has no revision ${quote(version)} that can answer now.`);
  }
  return { model_stats: wanted };
}
