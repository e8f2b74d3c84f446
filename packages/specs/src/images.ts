/** Marks one of Slipway's own images, whose registry and version belong to the installation. */
export const OWN_IMAGE_PREFIX = 'slipway:';

export function ownImage(name: string): string {
  return OWN_IMAGE_PREFIX + name;
}

/** The user id that a container runs as, unless its image names another. */
export const DEFAULT_USER = 1000;

export const DEFAULT_GPU_RESOURCE = 'nvidia.com/gpu';
