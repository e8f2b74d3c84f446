import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Compute, LocalCompute } from '@slipway/compute';
import { addressesOf, type ServiceContext, type Settings } from '@slipway/service';
import { programPath } from '@slipway/service/layout';
import { badInput, messageOf, SlipwayError } from '@slipway/specs';
import manifest from '../package.json' with { type: 'json' };

function openLocal({ settings }: ServiceContext): Compute {
  return new LocalCompute({
    folder: join(settings.SLIPWAY_HOME, 'attempts'),
    cacheFolder: settings.SLIPWAY_CACHE_DIR ?? join(settings.SLIPWAY_HOME, 'cache'),
    volumeStore: join(settings.SLIPWAY_HOME, 'volumes'),
    gatewayUrl: addressesOf(settings).gatewayUrl,
    runnerPath: programPath('runner'),
  });
}

function readPrivateCa({ SLIPWAY_CA_FILE: file }: Settings): string | undefined {
  if (!file) return undefined;
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  // Only the certificates, since this goes to every workload and the file may hold a key too.
  const certificates = text.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
  if (!certificates) throw badInput('SLIPWAY_CA_FILE', `${file} is missing, or holds no PEM certificate.`);
  return `${certificates.join('\n')}\n`;
}

async function openKubernetes({ settings, log }: ServiceContext): Promise<Compute> {
  const { SLIPWAY_GATEWAY_URL: gatewayUrl, SLIPWAY_IMAGE_REPOSITORY: imageRepository } = settings;
  if (!gatewayUrl) throw badInput('SLIPWAY_GATEWAY_URL', "is required on Kubernetes: the gateway's address for pods.");
  if (!imageRepository)
    throw badInput('SLIPWAY_IMAGE_REPOSITORY', "is required on Kubernetes: where Slipway's images are.");
  const installation = {
    name: settings.SLIPWAY_INSTALLATION,
    namespace: settings.SLIPWAY_NAMESPACE,
    gatewayUrl,
    imageRepository,
    imageTag: settings.SLIPWAY_IMAGE_TAG ?? manifest.version,
    pullSecrets: settings.SLIPWAY_PULL_SECRETS,
    privateCa: readPrivateCa(settings),
    pythonIndex: settings.SLIPWAY_PYTHON_INDEX_URL,
  };
  const { KubernetesCompute } = await import('@slipway/compute/kubernetes');
  const onWatchError = (err: unknown): void => log.warn({ err }, 'a watch of the cluster broke');
  return KubernetesCompute.connect({ installation, onWatchError }).catch((error: unknown) => {
    throw new SlipwayError('UNAVAILABLE', `Cannot use the cluster. ${messageOf(error)}`);
  });
}

/** The one place that knows which compute this is. */
export async function openCompute(context: ServiceContext): Promise<Compute> {
  return context.settings.SLIPWAY_COMPUTE === 'local' ? openLocal(context) : openKubernetes(context);
}
