/** Where a request that a user asked for may go. Every such request passes here, by way of `requestOutside`. */
import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { SlipwayError } from '@slipway/specs';
import ipaddr from 'ipaddr.js';

export type Resolve = (host: string) => Promise<LookupAddress[]>;

export interface AddressPolicy {
  /** The settings' `allowedAddresses`. */
  allowed: readonly string[];
  resolve?: Resolve;
}

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');
/** Azure's agent for virtual machines, which has a public number. */
const WIRE_SERVER = '168.63.129.16';

const rangeWords: Record<string, string> = {
  loopback: 'a loopback',
  linkLocal: 'a link-local',
  private: 'a private',
  uniqueLocal: 'a private',
  carrierGradeNat: 'a private',
};

/** An IPv6 address that only wraps an IPv4 one is judged as that. */
function unwrap(text: string): Address {
  const address = ipaddr.process(text);
  const isTranslated = address.kind() === 'ipv6' && address.match(NAT64);
  return isTranslated ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

function isPublic(address: Address): boolean {
  if (address.range() !== 'unicast') return false;
  return address.kind() === 'ipv4' ? address.toString() !== WIRE_SERVER : address.match(GLOBAL_IPV6);
}

function allows(entry: string, host: string, address: Address): boolean {
  const [base = '', bits] = entry.toLowerCase().split('/');
  if (!isIP(base)) return !isIP(host) && (base.startsWith('*.') ? host.endsWith(base.slice(1)) : host === base);
  const range = ipaddr.parse(base);
  return range.kind() === address.kind() && address.match(range, Number(bits ?? range.toByteArray().length * 8));
}

/** The addresses to connect to. One that is refused refuses them all, so the order of a name's answers decides nothing. */
export async function admitAddresses({ hostname }: URL, policy: AddressPolicy): Promise<LookupAddress[]> {
  const { allowed, resolve = (name) => lookup(name, { all: true }) } = policy;
  const host = hostname.replace(/^\[|\]$/g, '');
  const found = isIP(host) ? [{ address: host, family: isIP(host) }] : await resolve(host);
  const refused = found
    .map(({ address }) => unwrap(address))
    .find((address) => !isPublic(address) && !allowed.some((entry) => allows(entry, host.replace(/\.$/, ''), address)));
  if (!refused) return found;
  throw new SlipwayError(
    'FORBIDDEN',
    `${host} ${isIP(host) ? 'is' : 'has'} ${rangeWords[refused.range()] ?? 'a reserved'} address. ` +
      'An administrator can allow it, with allowedAddresses in the settings.',
  );
}
