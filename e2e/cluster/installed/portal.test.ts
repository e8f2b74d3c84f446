import { expect, test } from 'vitest';
import { repository } from '../../support/cli.ts';
import { tool } from '../support/kubectl.ts';

test("the portal's journey passes on the cluster", async () => {
  const CHROMIUM_PATH = (await tool('sh', ['-c', 'command -v chromium'])).trim();
  const args = ['test', '--config', `${repository}/e2e/browser`, 'journey.spec.ts'];
  expect(await tool('playwright', args, '', { CHROMIUM_PATH })).toMatch(/\d+ passed/);
});
