import { isIPv6 } from 'node:net';

/** What counts as one address: an IPv4 address, or the /64 that a single IPv6 subscriber is given. */
export function networkOf(address: string): string {
  // Some proxies forward the port too, which differs with each connection.
  const [, bracketed, dotted] = /^(?:\[(.+)\]|([\d.]+))(?::\d+)?$/.exec(address) ?? [];
  const host = (bracketed ?? dotted ?? address).replace(/%.*/, '');
  if (!isIPv6(host)) return host;

  const groups = groupsOf(host);
  if (groups.slice(0, 6).join(':') !== '0:0:0:0:0:ffff') return `${groups.slice(0, 4).join(':')}::/64`;
  const mapped = groups.slice(6).map((group) => parseInt(group, 16));
  return mapped.flatMap((pair) => [pair >> 8, pair & 0xff]).join('.');
}

function groupsOf(address: string): string[] {
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((part) => part.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
}
