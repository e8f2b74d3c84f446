/** The real MLflow: its client, and its server to compare with. */
import { join } from 'node:path';
import { ensureEnvironment } from '@slipway/compute/python';
import pg from 'pg';
import { freePort, startProgram } from '../../apps/router/test/support/programs.ts';
import image from '../../packages/core/src/runtimes/catalog/python-image.json' with { type: 'json' };
import { repository } from './cli.ts';

const pinned = (name: string) => image.requirements.find((line) => line.startsWith(`${name}==`));

/** The versions that the default image has. */
export async function mlflowEnvironment() {
  const requirements = [
    pinned('mlflow-skinny').replace('-skinny', ''),
    ...['scikit-learn', 'numpy', 'pandas'].map(pinned),
    'psycopg2-binary==2.9.13',
  ];
  const cacheFolder = process.env.SLIPWAY_CACHE_DIR || join(repository, '.cache');
  const { bin, python } = await ensureEnvironment(
    { python: image.python, requirements },
    { cacheFolder, log: console.error },
  );
  const env = {
    PATH: `${bin}:${process.env.PATH}`,
    USER: 'tester',
    MLFLOW_DISABLE_TELEMETRY: 'true',
    DO_NOT_TRACK: '1',
    OMP_NUM_THREADS: '1',
  };
  return { python, env };
}

/** `mlflow server`, with a database of its own in the Postgres at `databaseUrl`. */
export async function startMlflow(databaseUrl: string, folder: string, options: string[] = []) {
  const { python, env } = await mlflowEnvironment();
  const admin = new pg.Client(databaseUrl);
  await admin.connect();
  await admin.query('CREATE DATABASE mlflow').finally(() => admin.end());
  const store = Object.assign(new URL(databaseUrl), { pathname: '/mlflow' }).href;
  const port = await freePort();
  const storage = [
    '--backend-store-uri',
    store.replace('postgresql:', 'postgresql+psycopg2:'),
    '--artifacts-destination',
    join(folder, 'artifacts'),
  ];
  const server = await startProgram(
    [python, '-m', 'mlflow', 'server', '--port', String(port), ...storage, ...options],
    {
      port,
      readyPath: '/health',
      cwd: folder,
      // Its background jobs are for features that nothing here uses, and would take its processors.
      env: { ...env, HOME: folder, MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false' },
    },
  );
  return { ...server, url: `http://127.0.0.1:${port}`, databaseUrl: store };
}
