/** Experiments, for the access test. MLflow's own routes are walked in mlflow.test.ts. */
export const experiments = {
  async fill({ admin }, { project, tracker }) {
    const post = async (path: string, body: object, method = 'POST') =>
      (await tracker.sendJson(method, `/mlflow/${project}/api/2.0/mlflow/${path}`, body)).json();
    const { experiment_id } = await post('experiments/create', { name: 'e', tags: [{ key: 'a', value: 'b' }] });
    const { run_id } = (await post('runs/create', { experiment_id })).run.info;
    await post('runs/log-batch', { run_id, metrics: [{ key: 'loss', value: 1, timestamp: 1 }] });
    await post('runs/log-inputs', { run_id, datasets: [{ dataset: { name: 'd', digest: 'd' } }] });
    await post('logged-models', { experiment_id, source_run_id: run_id });
    await admin.send(`/mlflow/${project}/api/2.0/mlflow-artifacts/artifacts/1/${run_id}/artifacts/a`, {
      method: 'PUT',
      body: 'bytes',
    });
    return { experimentRun: run_id };
  },
  otherRoutes: ['/mlflow/:project', '/mlflow/:project/'],
  lookedUpNames: { experiment: '"e"' },
  entryPoints: ({ project, experimentRun: id }) => ({
    Query: { experimentRun: ['read', { id }] },
    Mutation: {
      updateExperimentRun: ['write', { id, name: 'renamed' }],
      deleteExperimentRuns: ['write', { project, ids: [id] }],
      restoreExperimentRuns: ['write', { project, ids: [id] }],
      deleteExperiment: ['write', { project, name: 'e' }],
      restoreExperiment: ['write', { project, name: 'e' }],
    },
    routes: { 'GET /api/artifacts/:owner/*': ['read', `/api/artifacts/${id}/a`] },
  }),
};
