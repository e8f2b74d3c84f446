/** By name, never by content: `.pt`, `.keras` and `.skops` are zips too, and their libraries want them whole. */
export const isArchiveName = (path: string): boolean => /\.(zip|tar|tar\.gz|tgz)$/i.test(path);
