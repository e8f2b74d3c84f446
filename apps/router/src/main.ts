import { runService } from '@slipway/service';
import { startRouter } from './router.ts';

await runService('router', startRouter);
