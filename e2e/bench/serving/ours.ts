/** Slipway's data plane as it is built: the router, and each model's server as its runtime starts it. */
import { programPath } from '@slipway/service/layout';
import { deployment, grant, startGateway, traits } from '../../../apps/router/test/support/gateway.ts';
import { freePort, type Program, startProgram } from '../../../apps/router/test/support/programs.ts';
import { runtimeNamed, startModelServer } from '../../../apps/router/test/support/runtimes.ts';
import type { Target } from '../load.ts';

const TOKEN = 'benchmark';

export interface Served {
  name: string;
  runtime: string;
  model: string;
}

export async function startOurs(home: string, models: Served[]) {
  const servers: Record<string, Program> = {};
  for (const served of models) servers[served.name] = await startModelServer({ ...served, cwd: home });
  // No request reaches the gateway, so a stand-in does for handing out the table and taking reports.
  const gateway = await startGateway({
    tokens: [grant(TOKEN, ['demo'])],
    deployments: models.map(({ name, runtime }) =>
      deployment(name, [servers[name].origin], { target: { traits: traits(runtimeNamed(runtime).spec.traits) } }),
    ),
  });
  const port = await freePort();
  const ports = { SLIPWAY_SERVE_PORT: String(port), SLIPWAY_GRPC_PORT: String(await freePort()) };
  const env = { ...gateway.settings, ...ports, SLIPWAY_HOME: home };
  const router = await startProgram([process.execPath, programPath('router')], { env, port, readyPath: '/readyz' });
  return {
    servers,
    direct: (name: string): Target => ({ url: `${servers[name].origin}/v2/models/${name}/infer` }),
    routed: (name: string): Target => ({
      url: `${router.origin}/serve/demo/v2/models/${name}/infer`,
      headers: { authorization: `Bearer ${TOKEN}` },
    }),
    async stop() {
      await Promise.all([router, ...Object.values(servers)].map((program) => program.stop()));
      gateway.close();
    },
  };
}
