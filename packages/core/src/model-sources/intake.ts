import { formatBytes, type StagedFile, type StoredBlob } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { blobSizes, missingBlobs, storeUpload } from '../artifacts/blobs.ts';
import type { Bytes } from '../artifacts/content.ts';
import { overStorage, storageQuotaOf, storedNow } from '../artifacts/quota.ts';
import { filesOfTree } from '../artifacts/trees.ts';
import type { Core } from '../core.ts';
import { recallTree } from './remembered.ts';

/** One try at a fetch. What it stores is on the project's account, and held in the revision's name until the fetch ends. */
export class Intake {
  readonly core: Core;
  readonly project: ProjectWithGroup;
  readonly signal: AbortSignal;
  /** Says how far it is. */
  progress: () => string = () => 'Looking for the files.';
  /** It has stored something that the next try will not have to fetch. */
  hasAdvanced = false;
  readonly #holder: string;

  constructor(core: Core, project: ProjectWithGroup, revisionId: string, signal: AbortSignal) {
    this.core = core;
    this.project = project;
    this.signal = signal;
    this.#holder = revisionId;
  }

  store(bytes: Bytes): Promise<StoredBlob> {
    return storeUpload(this.core, this.project, bytes, this.#holder);
  }

  /** The sizes of those that the project has. It keeps them from now on. */
  async hold(digests: string[]): Promise<Map<string, number>> {
    const missing = new Set(await missingBlobs(this.core.db, this.project.id, digests, this.#holder));
    return blobSizes(this.core.db, this.project.id, [...new Set(digests).difference(missing)]);
  }

  /** The files that an archive was unpacked into before, if the project still has them all. */
  async holdUnpacked(archive: string): Promise<StagedFile[] | null> {
    const tree = await recallTree(this.core.db, this.project.id, archive);
    if (!tree) return null;
    const files = await filesOfTree(this.core.db, tree.id);
    const held = await this.hold(files.map(({ digest }) => digest));
    return files.length === tree.fileCount && files.every(({ digest }) => held.has(digest)) ? files : null;
  }

  /** Spares the download of what could not be kept. */
  async refuseIfNoRoom(bytes: number): Promise<void> {
    const { group } = this.project;
    const quota = storageQuotaOf(group);
    if (quota === undefined || bytes === 0) return;
    const stored = await storedNow(this.core.db, group, bytes);
    if (stored + bytes > quota) throw overStorage(group, stored, `The model needs ${formatBytes(bytes)} more.`);
  }
}
