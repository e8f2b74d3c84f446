import { OWN_IMAGE_PREFIX } from '@slipway/specs/images';

/** What is the same for every workload of one Slipway on a cluster. */
export interface Installation {
  /** Starts the names of its groups' namespaces, and labels all that it owns. */
  name: string;
  /** Where its own services and the pull secrets are. */
  namespace: string;
  /** As pods reach it. */
  gatewayUrl: string;
  /** Its own images are `<imageRepository>/<name>:<imageTag>`. */
  imageRepository: string;
  imageTag: string;
  /** Offered for every image. */
  pullSecrets: string[];
  /** Certificates, as PEM, that workloads trust beside the public ones. */
  privateCa?: string | undefined;
  /** Where pods get Python packages, if not from PyPI. */
  pythonIndex?: string | undefined;
}

export function addressOf({ imageRepository, imageTag }: Installation, image: string): string {
  return image.startsWith(OWN_IMAGE_PREFIX)
    ? `${imageRepository}/${image.slice(OWN_IMAGE_PREFIX.length)}:${imageTag}`
    : image;
}
