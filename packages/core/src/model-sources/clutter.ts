/** What Finder and Explorer leave in folders. A `._model.onnx` would pass for a second model. */
export function isClutter(path: string): boolean {
  return /(^|\/)(__MACOSX(\/|$)|(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$)/i.test(path);
}

/** Unless that is all there is: a file that was named is wanted. */
export function withoutClutter<File extends { path: string }>(files: File[]): File[] {
  const kept = files.filter(({ path }) => !isClutter(path));
  return kept.length > 0 ? kept : files;
}
