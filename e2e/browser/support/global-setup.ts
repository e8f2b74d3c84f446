import { openPlatform } from '../../support/platform.ts';

/** One platform for the whole run. Playwright's workers find it through the environment. */
export default async function globalSetup() {
  const { url, serveUrl, token, password, stop } = await openPlatform();
  Object.assign(process.env, { E2E_URL: url, E2E_SERVE_URL: serveUrl, E2E_TOKEN: token, E2E_PASSWORD: password });
  return stop;
}
