/** Nothing here connects anywhere or asks a name server. */
import { isIP } from 'node:net';
import { expect, it } from 'vitest';
import { admitAddresses } from './policy.ts';

function judge(host: string, allowed: string[] = [], answers: string[] = []) {
  const resolve = async () => answers.map((address) => ({ address, family: isIP(address) }));
  return admitAddresses(new URL(`https://${host}/`), { allowed, resolve }).then(
    () => 'admitted',
    (error) => error.message,
  );
}

it.each([
  ['loopback', ['127.0.0.1', '127.1', '2130706433', '0x7f.0.0.1', '[::1]', '[::ffff:127.0.0.1]']],
  ['link-local', ['169.254.169.254', '[fe80::1]', '[::ffff:a9fe:a9fe]', '[64:ff9b::a9fe:a9fe]']],
  ['private', ['10.0.0.1', '172.31.0.1', '192.168.1.1', '100.100.100.200', '[fd00:ec2::254]']],
  ['reserved', ['0.0.0.0', '[::]', '224.0.0.1', '255.255.255.255', '168.63.129.16', '[2002:7f00:1::]', '[fec0::1]']],
])('refuses a %s address, however it is written', async (kind, hosts) => {
  for (const host of hosts) expect(await judge(host), host).toContain(`is a ${kind} address`);
});

it('admits public addresses', async () => {
  for (const host of ['93.184.215.14', '172.32.0.1', '[2606:4700::1]', '[64:ff9b::5db8:d70e]'])
    expect(await judge(host), host).toBe('admitted');
});

it('judges a name by every address that it has', async () => {
  expect(await judge('hooks.test', [], ['93.184.215.14'])).toBe('admitted');
  expect(await judge('hooks.test', [], ['93.184.215.14', '10.0.0.1'])).toContain('hooks.test has a private address');
});

it.each([
  ['10.2.0.0/16', '10.2.3.4', '10.3.0.1'],
  ['10.2.3.4', '[::ffff:10.2.3.4]', '10.2.3.5'],
  ['fd00:1::/32', '[fd00:1::5]', '[fd00:2::5]'],
  ['Hooks.corp', 'hooks.corp.', 'other.hooks.corp'],
  ['*.corp', 'a.b.corp', 'acorp'],
])('an administrator who allows %s admits %s and not %s', async (entry, inside, outside) => {
  expect(await judge(inside, [entry], ['192.168.0.1'])).toBe('admitted');
  expect(await judge(outside, [entry], ['192.168.0.1'])).toContain('a private address');
});
