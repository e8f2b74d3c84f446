import { runService } from '@slipway/service';
import { openCompute } from './compute.ts';
import { startWorker } from './worker.ts';

await runService('worker', async (context) => startWorker(context, await openCompute(context)));
