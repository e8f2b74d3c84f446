import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { mutate } from './support/team.ts';
import {
  button,
  choose,
  code,
  confirm,
  expect,
  field,
  folderWith,
  forgetSignIn,
  link,
  panel,
  pick,
  row,
  signIn,
  test,
  title,
} from './support/test.ts';

test('files are uploaded by folder and by drop, previewed and deleted', async ({ page, team }) => {
  const dot = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
  const folder = folderWith('data', {
    'größe #1 100%.csv': Buffer.from('\ufeffa,ü\r\n', 'utf16le'),
    'plots/dot.gif': dot,
  });
  await signIn(page, team, `${team.home}/files`);
  await pick(page, 'Upload a folder', folder);
  await confirm(page, 'Upload');
  await link(page, 'data').click();
  await link(page, 'größe #1 100%.csv').click();
  await expect(page.getByRole('columnheader')).toHaveText(['a', 'ü']);
  await page.goBack();
  await link(page, 'plots').click();
  await link(page, 'dot.gif').click();
  await expect(page.getByRole('img', { name: 'data/plots/dot.gif' })).toHaveJSProperty('naturalWidth', 1);
  await link(page, 'plots').click();

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(['newer'], 'dot.gif'));
    return transfer;
  });
  await page.getByRole('table').dispatchEvent('drop', { dataTransfer });
  await expect(page.getByRole('note')).toContainText('Already there: dot.gif');
  await confirm(page, 'Upload');
  await expect(row(page, 'dot.gif')).toContainText('5 B');

  await page.getByRole('navigation', { name: 'Breadcrumbs' }).getByText('Files').click();
  await button(page, 'Delete data').click();
  await confirm(page, 'Delete');
  await expect(page.getByText('No files yet')).toBeVisible();
});

test('a list keeps its search, filter, order and page in the address, and follows changes', async ({ page, team }) => {
  const names = Array.from({ length: 30 }, (_, index) => `part-${index + 10}.csv`);
  await Promise.all(
    [...names.slice(0, -1), 'part-39/part-39.csv', 'other.txt', 'readme.txt'].map((name) =>
      team.client.uploadFile(team.name, name, 'x'),
    ),
  );
  const shown = page.locator('tbody tr td:first-child a');
  await signIn(page, team, `${team.home}/files`);
  await expect(page.getByText('32 items')).toBeVisible();

  await page.keyboard.press('/');
  await page.keyboard.type('part-');
  await expect(page.getByText('31 items')).toBeVisible();
  await choose(page, 'Type', 'Only files');
  await button(page, 'Name').click();
  await expect(shown).toHaveText(names.toReversed().slice(0, 25));
  await button(page, 'Next page').click();
  await expect(page).toHaveURL(/\?q=part-&type=file&sort=-name&after=/);

  await page.reload();
  await expect(shown).toHaveText(names.slice(0, 5).toReversed());
  await expect(field(page, 'Search items')).toHaveValue('part-');
  await page.goBack();
  await expect(shown).toHaveCount(25);
  await team.client.uploadFile(team.name, 'part-99.csv', 'x');
  await expect(shown.first()).toHaveText('part-99.csv');

  await page.goto(`${team.home}/files?after=nonsense&sort=colour`);
  await button(page, 'Show all').click();
  await expect(page.getByText('33 items')).toBeVisible();
});

test("users' text stays text", async ({ page, team }) => {
  const markup = `<img src=x onerror=alert(1)><b>'"&amp;`;
  const { client, name: project } = team;
  await client.uploadFile(project, `${markup}.svg`, '<svg onload="alert(2)"><script>alert(3)</script></svg>');
  await mutate(client, 'registerModelVersion', {
    project,
    model: 'odd',
    uri: `files:///${markup}.svg`,
    description: markup,
  });
  const job = await team.submit(`printf '\\033[31m%s\\033[0m\\n' "$TEXT" # <b>`, {
    env: [{ name: 'TEXT', value: markup }],
  });

  await signIn(page, team, `${team.home}/files`);
  await link(page, `${markup}.svg`).click();
  await expect(title(page)).toHaveText(`${markup}.svg`);
  await page.getByText('Text', { exact: true }).click();
  await expect(code(page, 'text')).toContainText('<script>alert(3)</script>');
  const encoded = encodeURIComponent(markup);
  for (const path of ['models/odd', `jobs/${job}`, `new/deployment?name=${encoded}`, `models/${encoded}`]) {
    await page.goto(`${team.home}/${path}`);
    await expect(page.getByRole('main'), path).toContainText('<img src=x onerror=alert(1)><b>');
    await expect(page.getByRole('main').locator('img, b')).toHaveCount(0);
  }
});

test('an upload that was cut off is resumed, and Parquet is previewed from ranges', async ({ page, team }) => {
  const loss = Float64Array.from({ length: 1_100_000 }, (_, step) => step + 0.5);
  const columnData = [{ name: 'loss', type: 'DOUBLE', data: loss, encoding: 'PLAIN', codec: 'UNCOMPRESSED' }];
  const bytes = new Uint8Array(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED' }));
  const file = join(folderWith('large', { 'loss.parquet': bytes }), 'loss.parquet');
  await signIn(page, team, `${team.home}/files`);
  await page.route('**/api/uploads/*/*/1', (route) => route.abort());
  const first = page.waitForResponse('**/api/uploads/*/*/0');
  await pick(page, 'Upload files', file);
  await button(page, 'Upload').click();
  await first;
  await page.reload();
  await page.unrouteAll();
  await expect(page.getByRole('progressbar', { name: 'Sent of loss.parquet' })).toHaveAttribute('aria-valuenow', '50');

  const [parts, ranges] = [[], []];
  page.on('request', (request) => {
    if (request.url().includes('/api/uploads/')) parts.push(request.url().at(-1));
    if (request.url().includes('/api/files/')) ranges.push(request.headers().range);
  });
  await pick(page, 'Upload files', file);
  await confirm(page, 'Upload');
  expect(parts).toEqual(['1']);
  await link(page, 'loss.parquet').click();
  await expect(page.getByText('the first 200 rows of 1,100,000')).toBeVisible();
  await expect(page.getByRole('cell').last()).toHaveText('199.5');
  const lengths = ranges.map((range) => range.match(/\d+/g)).map(([start, end]) => end - start + 1);
  expect(lengths.reduce((sum, length) => sum + length)).toBeLessThan(bytes.length / 10);
});

test('HTML and SVG run by no route, and a share link works without a sign-in until revoked', async ({ page, team }) => {
  const { client, name: project } = team;
  const html = '<script>alert(1)</script><img src=x onerror=alert(2)>';
  const svg = '<svg xmlns="http://www.w3.org/2000/svg" onload="alert(3)"><script>alert(4)</script></svg>';
  const forms = {
    'text/html': html,
    'image/svg+xml': svg,
    'application/javascript': 'alert(5)',
    'text/markdown': html,
  };
  const outputs = Object.entries(forms).map(([type, text]) => ({
    output_type: 'display_data',
    data: { [type]: text },
  }));
  const cells = [
    { cell_type: 'markdown', source: `# Churn\n[run](javascript:alert(6)) ${html}` },
    { cell_type: 'code', execution_count: 1, source: 'show(report)', outputs },
  ];
  await client.uploadFile(project, 'report.ipynb', JSON.stringify({ cells }));
  const addresses = [];
  for (const [path, text] of Object.entries({ 'page.html': html, 'plot.svg': svg })) {
    const { digest } = await client.uploadFile(project, path, text);
    const { tree } = await mutate(client, 'createTree', { project, files: [{ path, digest }] }, 'tree { id }');
    addresses.push(`/api/files/${project}/${path}`, `/api/trees/${tree.id}/${path}`);
  }
  async function saved(act: () => Promise<unknown>) {
    const [download] = await Promise.all([page.waitForEvent('download'), act()]);
    return readFileSync(await download.path(), 'utf8');
  }

  await signIn(page, team, `${team.home}/files/view?path=report.ipynb`);
  const notebook = panel(page, 'Notebook');
  await expect(notebook).toContainText('An output of type text/html is not shown');
  await expect(notebook.locator('canvas')).toHaveAttribute('width', '600');
  await expect(notebook.locator('script, img, svg, iframe, a')).toHaveCount(0);
  for (const address of addresses)
    expect(await saved(() => page.evaluate((to) => location.assign(to), address))).toContain('alert');

  await page.getByRole('navigation', { name: 'Breadcrumbs' }).getByText('Files').click();
  await button(page, 'Share page.html').click();
  await button(page, 'Create link').click();
  const url = await code(page, 'link').locator('pre').textContent();
  const cookies = await page.context().cookies();
  await forgetSignIn(page);
  await page.goto(url);
  expect(await saved(() => button(page, 'Download').click())).toBe(html);

  await page.context().addCookies(cookies);
  await page.goto(`${team.home}/files/links`);
  await button(page, 'Revoke the link to page.html').click();
  await confirm(page, 'Revoke');
  await page.goto(url);
  await expect(page.getByText('was revoked')).toBeVisible();
});

test("a group's admin sets the retention", async ({ page, team, platform }) => {
  await mutate(platform.client, 'setMembership', { group: team.name, username: team.username, role: 'ADMIN' });
  await signIn(page, team, `${team.home}/settings`);
  await field(page, 'Logs').fill('30');
  await button(page, 'Save').click();
  await expect(page.getByText('with its unit')).toBeVisible();
  await field(page, 'Logs').fill('30d');
  await button(page, 'Save').click();
  await expect(page.getByText('The retention was saved.')).toBeVisible();
  expect((await team.json(['get', 'project', team.name])).manifest.spec.retention).toEqual({ logs: '30d' });
});
