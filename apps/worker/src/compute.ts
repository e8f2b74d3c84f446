import { join } from 'node:path';
import { type Compute, LocalCompute } from '@slipway/compute';
import { addressesOf, type ServiceContext } from '@slipway/service';
import { programPath } from '@slipway/service/layout';

/** The one place that knows which compute this is. */
export function openCompute({ settings }: ServiceContext): Compute {
  return new LocalCompute({
    folder: join(settings.SLIPWAY_HOME, 'attempts'),
    cacheFolder: settings.SLIPWAY_CACHE_DIR ?? join(settings.SLIPWAY_HOME, 'cache'),
    gatewayUrl: addressesOf(settings).gatewayUrl,
    runnerPath: programPath('runner'),
  });
}
