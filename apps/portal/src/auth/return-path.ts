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
