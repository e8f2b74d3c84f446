import { runService } from '@slipway/service';
import { startGateway } from './gateway.ts';

await runService('gateway', startGateway);
