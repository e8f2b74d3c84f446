-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "retention" JSONB;

-- CreateTable
CREATE TABLE "Content" (
    "digest" TEXT NOT NULL,
    "claims" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "claimedUntil" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "removingUntil" TIMESTAMPTZ(3),

    CONSTRAINT "Content_pkey" PRIMARY KEY ("digest")
);

-- CreateTable
CREATE TABLE "BlobHold" (
    "projectId" TEXT NOT NULL,
    "digest" TEXT NOT NULL,
    "holder" TEXT NOT NULL,
    "count" INTEGER NOT NULL DEFAULT 1,
    "until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "BlobHold_pkey" PRIMARY KEY ("projectId","digest","holder")
);

-- CreateTable
CREATE TABLE "Upload" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "digest" TEXT NOT NULL,
    "size" BIGINT NOT NULL,
    "partSize" INTEGER NOT NULL,
    "path" TEXT,
    "assemblingUntil" TIMESTAMPTZ(3),
    "problem" JSONB,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Upload_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "UploadPart" (
    "uploadId" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "digest" TEXT NOT NULL,
    "size" INTEGER NOT NULL,

    CONSTRAINT "UploadPart_pkey" PRIMARY KEY ("uploadId","number")
);

-- CreateTable
CREATE TABLE "ShareLink" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "createdById" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3),
    "lastUsedAt" TIMESTAMPTZ(3),

    CONSTRAINT "ShareLink_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ExpiredOutputs" (
    "id" TEXT NOT NULL,
    "expiredAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "ExpiredOutputs_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "BlobHold_holder_idx" ON "BlobHold"("holder");

-- CreateIndex
CREATE INDEX "Upload_expiresAt_idx" ON "Upload"("expiresAt");

-- CreateIndex
CREATE UNIQUE INDEX "Upload_projectId_digest_key" ON "Upload"("projectId", "digest");

-- CreateIndex
CREATE INDEX "UploadPart_digest_idx" ON "UploadPart"("digest");

-- CreateIndex
CREATE UNIQUE INDEX "ShareLink_hash_key" ON "ShareLink"("hash");

-- CreateIndex
CREATE INDEX "ShareLink_projectId_path_idx" ON "ShareLink"("projectId", "path");

-- CreateIndex
CREATE INDEX "ShareLink_createdById_idx" ON "ShareLink"("createdById");

-- CreateIndex
CREATE INDEX "File_projectId_digest_idx" ON "File"("projectId", "digest");

-- AddForeignKey
ALTER TABLE "BlobHold" ADD CONSTRAINT "BlobHold_projectId_digest_fkey" FOREIGN KEY ("projectId", "digest") REFERENCES "Blob"("projectId", "digest") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Upload" ADD CONSTRAINT "Upload_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "UploadPart" ADD CONSTRAINT "UploadPart_uploadId_fkey" FOREIGN KEY ("uploadId") REFERENCES "Upload"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ShareLink" ADD CONSTRAINT "ShareLink_projectId_path_fkey" FOREIGN KEY ("projectId", "path") REFERENCES "File"("projectId", "path") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ShareLink" ADD CONSTRAINT "ShareLink_createdById_fkey" FOREIGN KEY ("createdById") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Holds are now kept by holder.
INSERT INTO "BlobHold" ("projectId", digest, holder, until)
SELECT "projectId", digest, '', "heldUntil" FROM "Blob" WHERE "heldUntil" > now();
ALTER TABLE "Blob" DROP COLUMN "heldUntil";

-- A release could take a blob off the account just as something came to name it. Its bytes were never removed.
INSERT INTO "Blob" ("projectId", digest, size)
SELECT "projectId", digest, size FROM "File" WHERE digest IS NOT NULL
UNION SELECT "projectId", digest, size FROM "ArtifactFile"
UNION SELECT t."projectId", f.digest, f.size FROM "TreeFile" f JOIN "Tree" t ON t.id = f."treeId"
ON CONFLICT DO NOTHING;

INSERT INTO "Content" (digest) SELECT digest FROM "Blob" UNION SELECT digest FROM "GitFile";

CREATE TRIGGER count_added AFTER INSERT ON "Upload" REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION count_added_blobs();
CREATE TRIGGER count_removed AFTER DELETE ON "Upload" REFERENCING OLD TABLE AS removed
  FOR EACH STATEMENT EXECUTE FUNCTION count_removed_blobs();

-- The naming half of a foreign key to "Blob", once for each statement. A tree's file has no project to make a real one
-- with. The other half is releaseUnused, which deletes only rows that it has locked and then found unnamed.
CREATE FUNCTION lock_blobs(project text, digests text[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF cardinality(digests) > (
    SELECT count(*) FROM (SELECT FROM "Blob" WHERE "projectId" = project AND digest = ANY(digests) FOR KEY SHARE) AS locked
  ) THEN
    RAISE foreign_key_violation USING MESSAGE = 'a file names bytes that its project does not have';
  END IF;
END;
$$;

CREATE FUNCTION lock_blobs_of_files() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM lock_blobs("projectId", array_agg(DISTINCT digest)) FROM named WHERE digest IS NOT NULL GROUP BY "projectId";
  RETURN NULL;
END;
$$;

CREATE FUNCTION lock_blobs_of_trees() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM lock_blobs((SELECT "projectId" FROM "Tree" WHERE id = "treeId"), array_agg(DISTINCT digest))
  FROM named GROUP BY "treeId";
  RETURN NULL;
END;
$$;

CREATE TRIGGER lock_added AFTER INSERT ON "File" REFERENCING NEW TABLE AS named
  FOR EACH STATEMENT EXECUTE FUNCTION lock_blobs_of_files();
CREATE TRIGGER lock_changed AFTER UPDATE ON "File" REFERENCING NEW TABLE AS named
  FOR EACH STATEMENT EXECUTE FUNCTION lock_blobs_of_files();
CREATE TRIGGER lock_added AFTER INSERT ON "ArtifactFile" REFERENCING NEW TABLE AS named
  FOR EACH STATEMENT EXECUTE FUNCTION lock_blobs_of_files();
CREATE TRIGGER lock_changed AFTER UPDATE ON "ArtifactFile" REFERENCING NEW TABLE AS named
  FOR EACH STATEMENT EXECUTE FUNCTION lock_blobs_of_files();
CREATE TRIGGER lock_added AFTER INSERT ON "TreeFile" REFERENCING NEW TABLE AS named
  FOR EACH STATEMENT EXECUTE FUNCTION lock_blobs_of_trees();
-- AlterTable
ALTER TABLE "Content" ADD COLUMN     "unnamedSince" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "ShareLink" ADD COLUMN     "tokenId" TEXT;

-- CreateIndex
CREATE INDEX "ShareLink_tokenId_idx" ON "ShareLink"("tokenId");

-- AddForeignKey
ALTER TABLE "ShareLink" ADD CONSTRAINT "ShareLink_tokenId_fkey" FOREIGN KEY ("tokenId") REFERENCES "Token"("id") ON DELETE CASCADE ON UPDATE CASCADE;

