/** The address the browser used. The portal's own port is internal and must never appear in a redirect. */
export function publicOrigin(headers: Headers, publicUrl: string | undefined): string {
  if (publicUrl) return new URL(publicUrl).origin;
  const first = (name: string): string | undefined => headers.get(name)?.split(',')[0]?.trim();
  return `${first('x-forwarded-proto') ?? 'http'}://${first('x-forwarded-host') ?? first('host')}`;
}

/** Where to go after signing in: a path of this site, whatever the link said. */
export function returnPath(next: string | null | undefined): string {
  const base = 'http://portal.invalid';
  if (!next?.startsWith('/') || !URL.canParse(next, base)) return '/';
  const url = new URL(next, base);
  const isLocal = url.origin === base && !url.pathname.startsWith('//') && url.pathname !== '/sign-in';
  return isLocal ? `${url.pathname}${url.search}${url.hash}` : '/';
}

export function signInPath(from: string): string {
  return from === '/' ? '/sign-in' : `/sign-in?${new URLSearchParams({ next: from })}`;
}
