/** Installs the chart as a trial would, and points the journeys at it. */
import { tmpdir } from 'node:os';
import { cliWith } from '../../support/cli.ts';
import { WHEELS_PORT } from '../harness/wheels.ts';
import { defineHttpRoutes } from '../support/gateway-api.ts';
import { findNode } from '../support/kubectl.ts';
import {
  CHART,
  createNamespace,
  helm,
  image,
  onNode,
  printTroubles,
  removeRelease,
  SMALL,
  secretOf,
  untilReachable,
} from '../support/release.ts';

export default async function install() {
  const release = `trial-${crypto.randomUUID().slice(0, 8)}`;
  const { address, ownAddress } = await findNode();
  const place = onNode(address, 31_380);
  const token = crypto.randomUUID();
  const values = {
    ...place,
    image,
    secrets: { adminToken: token, pythonIndexUrl: `http://${ownAddress}:${WHEELS_PORT}/simple` },
    trialDatabase: { enabled: true, size: '1Gi' },
    httpRoute: { perDeployment: true, parentRefs: [{ name: 'edge' }] },
    volumes: { hostPaths: [tmpdir()] },
  };
  await defineHttpRoutes();
  await createNamespace(release);
  try {
    await helm(['install', release, CHART, '--namespace', release, '--wait'], values);
    await untilReachable(place);
  } catch (error) {
    await printTroubles(release);
    await removeRelease(release, release);
    throw error;
  }
  const admin = cliWith({ SLIPWAY_URL: place.publicUrl, SLIPWAY_TOKEN: token });
  await admin.json(['apply', '-f', '-'], { input: JSON.stringify(SMALL) });
  Object.assign(process.env, {
    E2E_RELEASE: release,
    E2E_URL: place.publicUrl,
    E2E_SERVE_URL: place.publicServeUrl,
    E2E_TOKEN: token,
    E2E_PASSWORD: (await secretOf(release, release)).SLIPWAY_ADMIN_PASSWORD,
  });
  return async () => {
    if (process.exitCode) await printTroubles(release);
    await removeRelease(release, release);
  };
}
