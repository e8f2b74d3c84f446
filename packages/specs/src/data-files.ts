const LITTER = /(^|\/)(\.git|\.DS_Store|Thumbs\.db|\.ipynb_checkpoints|\.slipway-[0-9a-f-]+\.part)(\/|$)/;

/** What tools leave in a folder of data. It would make a new version of the same data, and `.git` may hold tokens. */
export const isLitter = (path: string): boolean => LITTER.test(path);
