import type { RunningService, ServiceContext } from '@slipway/service';
import { listeners } from './front-ends.ts';
import { serveHttp } from './http/server.ts';
import { DataPlane } from './serving/data-plane.ts';
import { registerMetrics } from './telemetry/metrics.ts';
import { startTracing } from './telemetry/trace.ts';

export async function startRouter(context: ServiceContext): Promise<RunningService> {
  const plane = new DataPlane(context, await startTracing(context.log));
  registerMetrics(context.metrics, plane);
  await plane.start();

  const frontEnds: RunningService[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(frontEnds.map((frontEnd) => frontEnd.close()));
    await plane.stop();
  };
  try {
    for (const listen of [...listeners, serveHttp]) frontEnds.push(await listen(plane, context));
  } catch (error) {
    await close();
    throw error;
  }
  return { close };
}
