/** Metaflow, Dagster and Prefect as they run on one machine, each keeping its history on disk. */
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureEnvironment } from '@slipway/compute/python';
import { freePort, startProgram } from '../../../apps/router/test/support/programs.ts';
import { repository } from '../../support/cli.ts';
import { type Contender, flowsFolder, outputOf, type Shape } from './shapes.ts';

const VERSIONS = { metaflow: '2.19.39', dagster: '1.13.35', prefect: '3.9.8' };

export async function pythonWith(...requirements: string[]): Promise<string> {
  const cacheFolder = process.env.SLIPWAY_CACHE_DIR || join(repository, '.cache');
  return (await ensureEnvironment({ python: null, requirements }, { cacheFolder, log: console.error })).python;
}

export interface Peers {
  contenders: Record<string, Contender>;
  /** Prefect needs its server, which would use the processors while the others run. */
  withPrefect<T>(work: (prefect: Contender) => Promise<T>): Promise<T>;
}

export async function installPeers(scratch: string): Promise<Peers> {
  cpSync(flowsFolder, scratch, { recursive: true });
  mkdirSync(join(scratch, 'dagster-home'));
  writeFileSync(join(scratch, 'dagster-home', 'dagster.yaml'), 'telemetry: { enabled: false }\n');
  const port = await freePort();
  const env = {
    PATH: process.env.PATH,
    HOME: scratch,
    USER: 'benchmark',
    DO_NOT_TRACK: '1',
    DAGSTER_HOME: join(scratch, 'dagster-home'),
    PREFECT_API_URL: `http://127.0.0.1:${port}/api`,
    PREFECT_SERVER_ANALYTICS_ENABLED: 'false',
    PREFECT_UI_ENABLED: 'false',
  };
  const pythons: Record<string, string> = {};
  for (const [name, version] of Object.entries(VERSIONS)) pythons[name] = await pythonWith(`${name}==${version}`);

  async function resultOf(peer: string, args: string[], { size }: Shape): Promise<number> {
    const said = await outputOf([pythons[peer], ...args], scratch, { ...env, SIZE: String(size) });
    return Number(/\bresult (\d+)/.exec(said)?.[1]);
  }
  const dagster =
    (executor: string): Contender =>
    (shape) =>
      resultOf('dagster', ['dagster_flows.py', shape.name, executor], shape);
  const metaflow: Contender = async (shape) => {
    const isChain = shape.name === 'chain';
    if (isChain) await resultOf('metaflow', ['metaflow_chain.py', String(shape.size), 'chain.py'], shape);
    const file = isChain ? 'chain.py' : 'metaflow_fan_out.py';
    return resultOf('metaflow', [file, '--no-pylint', 'run', '--max-num-splits', String(shape.size)], shape);
  };
  return {
    contenders: {
      Metaflow: metaflow,
      // Its quickest way to give each step a process.
      'Dagster, forkserver': dagster('forkserver'),
      'Dagster, in process': dagster('in_process'),
    },
    async withPrefect(work) {
      const start = [pythons.prefect, '-m', 'prefect', 'server', 'start', '--host', '127.0.0.1', '--port', `${port}`];
      const server = await startProgram(start, { env, port, readyPath: '/api/health' });
      return work((shape) => resultOf('prefect', ['prefect_flows.py', shape.name], shape)).finally(server.stop);
    },
  };
}
