import { afterAll } from 'vitest';
import { doorbellContract } from './doorbell-contract.ts';
import { createInstallation } from './support/installation.ts';

const installation = await createInstallation();
afterAll(installation.remove);

doorbellContract(async () => ({
  url: installation.contextFor('test').settings.SLIPWAY_DATABASE_URL,
  stop: installation.stopDatabase,
  restart: installation.startDatabase,
}));
