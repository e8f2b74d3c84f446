/** What all remote places have in common: a URI names one file, or one folder, and never a neighbour of either. */
import type { IncomingMessage } from 'node:http';
import { ancestorsOf, MAX_TREE_FILES, normalizeFilePath, quote, splitPath } from '@slipway/specs';
import { refusal } from './web.ts';

export interface RemoteFile {
  /** Within the model. */
  path: string;
  size?: number | undefined;
  /** Stands for these very bytes at this very place. Without one they are fetched each time. */
  version?: string | undefined;
  /** Where `open` cannot ask for a version: the ETag that the answer has if it is the listed one. */
  etag?: string | undefined;
  /** Where the place tells. */
  digest?: string | undefined;
  /** A successful answer. With an offset it should be the rest of the file. */
  open(offset: number): Promise<IncomingMessage>;
}

/** Also bounds a server whose pages never end. */
const MAX_PAGES = 2000;

export interface Page<Item> {
  items: Item[];
  next: string | undefined;
}

export async function allPages<Item>(what: string, read: (token?: string) => Promise<Page<Item>>): Promise<Item[]> {
  let items: Item[] = [];
  for (let pages = 0, token: string | undefined; pages < MAX_PAGES && items.length <= MAX_TREE_FILES; pages++) {
    const page = await read(token);
    items = items.concat(page.items);
    token = page.next;
    if (!token && items.length <= MAX_TREE_FILES) return items;
  }
  throw refusal(`${what} holds more than ${MAX_TREE_FILES} files. Name a smaller folder.`);
}

export const prefixOf = (folder: string): string => folder && `${folder}/`;

/** Tools write empty objects to stand for folders: `a/`, `a_$folder$`, or plain `a` beside `a/b`. */
function withoutFolderMarks(files: RemoteFile[]): RemoteFile[] {
  const folders = new Set(files.flatMap(({ path }) => ancestorsOf(path)));
  const isMark = (path: string): boolean => path.endsWith('_$folder$') || folders.has(path);
  return files.filter(({ path, size }) => !path.endsWith('/') && !(size === 0 && isMark(path)));
}

/** A file with the name that it has in a model that is only that file. */
export function alone(file: RemoteFile): RemoteFile[] {
  return [{ ...file, path: normalizeFilePath(splitPath(file.path).name, 'Its name') }];
}

/** Those of `listed` that are in `folder`, with their paths from there. None is an error. */
export function inFolder(listed: RemoteFile[], folder: string, what: string): RemoteFile[] {
  const prefix = prefixOf(folder);
  const files = withoutFolderMarks(listed.filter(({ path }) => path.startsWith(prefix))).map((file) => ({
    ...file,
    path: normalizeFilePath(file.path.slice(prefix.length), 'The name of one of its files'),
  }));
  if (files.length === 0)
    throw refusal(`There is no file or folder ${what}. The URI must name one in full, not only the start of its name.`);
  const taken = new Set(files.flatMap(({ path }) => ancestorsOf(path)));
  for (const { path } of files) {
    if (taken.has(path)) throw refusal(`${quote(path)} is the name of two things in ${what}. Rename one of them.`);
    taken.add(path);
  }
  return files;
}

/** For a bucket, where a name may be both an object's and a folder's. The object wins, unless it only marks the folder. */
export async function fileOrFolder(
  { path, isFolder }: { path: string; isFolder: boolean },
  what: string,
  bucket: { find(): Promise<RemoteFile | null>; list(): Promise<RemoteFile[]> },
): Promise<RemoteFile[]> {
  const file = isFolder ? null : await bucket.find();
  if (file && file.size !== 0) return alone(file);
  const listed = await bucket.list();
  return file && listed.length === 0 ? alone(file) : inFolder(listed, path, what);
}
