import { runService } from '@slipway/service';
import { openCompute } from './compute.ts';
import { startWorker } from './worker.ts';

await runService('worker', (context) => startWorker(context, openCompute(context)));
