import { mutate } from './support/team.ts';
import {
  button,
  choose,
  code,
  confirm,
  expect,
  field,
  folderWith,
  link,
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
