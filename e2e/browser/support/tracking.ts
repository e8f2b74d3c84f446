import type { Team } from './team.ts';

const pairs = (values: object) => Object.entries(values).map(([key, value]) => ({ key, value }));

/** Logs to a new experiment over MLflow's REST routes, as its client would. */
export async function newExperiment({ name: project, env }: Team, name: string) {
  async function send(method: string, path: string, body: string, type = 'application/json') {
    const headers = { authorization: `Bearer ${env.SLIPWAY_TOKEN}`, 'content-type': type };
    const response = await fetch(`${env.SLIPWAY_URL}/mlflow/${project}/api/2.0/${path}`, { method, headers, body });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return response.json();
  }
  const post = (path: string, body: object) => send('POST', `mlflow/${path}`, JSON.stringify(body));
  const { experiment_id } = await post('experiments/create', { name });

  async function startRun(run_name: string, params: object = {}, tags: object = {}) {
    const start_time = Date.now() - 600_000;
    const { run } = await post('runs/create', { experiment_id, run_name, start_time, tags: pairs(tags) });
    const { run_id } = run.info;
    await post('runs/log-batch', { run_id, params: pairs(params) });
    return {
      id: run_id,
      /** A value for each step, from `first` on. */
      log(key: string, values: (number | string)[], first = 0) {
        const at = (step: number) => ({ step, timestamp: start_time + step * 500 });
        const metrics = values.map((value, index) => ({ key, value, ...at(first + index) }));
        return post('runs/log-batch', { run_id, metrics });
      },
      upload(path: string, text: string) {
        const route = `mlflow-artifacts/artifacts/${experiment_id}/${run_id}/artifacts/${path}`;
        return send('PUT', route, text, 'application/octet-stream');
      },
      end: (status = 'FINISHED') => post('runs/update', { run_id, status, end_time: start_time + 420_000 }),
    };
  }
  return { id: experiment_id, startRun };
}
