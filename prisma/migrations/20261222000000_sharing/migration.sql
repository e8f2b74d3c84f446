-- AlterTable
ALTER TABLE "Blob" ADD COLUMN     "heldUntil" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "Tree" ADD COLUMN     "heldUntil" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "User" ADD COLUMN     "disabledAt" TIMESTAMPTZ(3),
ADD COLUMN     "servesGroupId" TEXT,
ADD COLUMN     "ssoIdentity" TEXT;

-- AlterTable
ALTER TABLE "Token" ADD COLUMN     "projectId" TEXT,
ADD COLUMN     "scopes" TEXT[] DEFAULT ARRAY[]::TEXT[];

-- AlterTable
ALTER TABLE "Membership" ADD COLUMN     "fromSso" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "Group" ADD COLUMN     "servedAt" TIMESTAMPTZ(3);

-- AlterTable
ALTER TABLE "Secret" ADD COLUMN     "type" TEXT NOT NULL DEFAULT 'opaque';

-- AlterTable
ALTER TABLE "Workload" ADD COLUMN     "passedBy" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "priority" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "volumes" TEXT[] DEFAULT ARRAY[]::TEXT[];

-- AlterTable
ALTER TABLE "Reservation" ADD COLUMN     "attemptId" TEXT,
ADD COLUMN     "borrowed" BOOLEAN NOT NULL DEFAULT false;

-- CreateTable
CREATE TABLE "StorageUse" (
    "projectId" TEXT NOT NULL,
    "bytes" BIGINT NOT NULL,

    CONSTRAINT "StorageUse_pkey" PRIMARY KEY ("projectId")
);

-- CreateTable
CREATE TABLE "Invitation" (
    "id" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "email" TEXT,
    "groupId" TEXT,
    "role" "GroupRole" NOT NULL,
    "createdById" TEXT NOT NULL,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Invitation_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "PasswordReset" (
    "hash" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "madeById" TEXT,
    "expiresAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "PasswordReset_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "Volume" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "spec" JSONB NOT NULL,
    "home" TEXT,

    CONSTRAINT "Volume_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "GitSync" (
    "volumeId" TEXT NOT NULL,
    "source" TEXT NOT NULL,
    "commit" TEXT,
    "syncedAt" TIMESTAMPTZ(3),
    "error" TEXT,
    "dueAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "GitSync_pkey" PRIMARY KEY ("volumeId")
);

-- CreateTable
CREATE TABLE "GitFile" (
    "volumeId" TEXT NOT NULL,
    "commit" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "digest" TEXT NOT NULL,
    "size" BIGINT NOT NULL,
    "executable" BOOLEAN NOT NULL,

    CONSTRAINT "GitFile_pkey" PRIMARY KEY ("volumeId","commit","path")
);

-- CreateTable
CREATE TABLE "SharedSecret" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "spec" JSONB NOT NULL,
    "keys" TEXT[],
    "sealed" BYTEA NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 1,

    CONSTRAINT "SharedSecret_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Settings" (
    "name" TEXT NOT NULL,
    "spec" JSONB NOT NULL,

    CONSTRAINT "Settings_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "Capacity" (
    "id" INTEGER NOT NULL,
    "machines" INTEGER NOT NULL,
    "millicores" BIGINT NOT NULL,
    "memoryBytes" BIGINT NOT NULL,
    "gpus" INTEGER NOT NULL,
    "measuredAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "Capacity_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Price" (
    "id" BIGSERIAL NOT NULL,
    "instanceType" TEXT NOT NULL,
    "perHour" DOUBLE PRECISION NOT NULL,
    "startedAt" TIMESTAMPTZ(3) NOT NULL,
    "endedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Price_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Sample" (
    "workloadId" TEXT NOT NULL,
    "replica" TEXT NOT NULL,
    "time" TIMESTAMPTZ(3) NOT NULL,
    "cpu" DOUBLE PRECISION NOT NULL,
    "memory" DOUBLE PRECISION NOT NULL,
    "gpu" DOUBLE PRECISION,
    "gpuMemory" DOUBLE PRECISION,
    "gpuMemoryTotal" DOUBLE PRECISION,

    CONSTRAINT "Sample_pkey" PRIMARY KEY ("workloadId","time","replica")
);

-- CreateIndex
CREATE UNIQUE INDEX "Invitation_hash_key" ON "Invitation"("hash");

-- CreateIndex
CREATE INDEX "PasswordReset_userId_idx" ON "PasswordReset"("userId");

-- CreateIndex
CREATE UNIQUE INDEX "Volume_name_key" ON "Volume"("name");

-- CreateIndex
CREATE INDEX "GitFile_digest_idx" ON "GitFile"("digest");

-- CreateIndex
CREATE UNIQUE INDEX "SharedSecret_name_key" ON "SharedSecret"("name");

-- CreateIndex
CREATE INDEX "Price_instanceType_idx" ON "Price"("instanceType");

-- CreateIndex
CREATE UNIQUE INDEX "User_ssoIdentity_key" ON "User"("ssoIdentity");

-- CreateIndex
CREATE INDEX "User_servesGroupId_idx" ON "User"("servesGroupId");

-- CreateIndex
CREATE INDEX "Token_projectId_idx" ON "Token"("projectId");

-- CreateIndex
CREATE INDEX "AuditEvent_kind_name_id_idx" ON "AuditEvent"("kind", "name", "id");

-- CreateIndex
CREATE INDEX "AuditEvent_actor_id_idx" ON "AuditEvent"("actor", "id");

-- CreateIndex
CREATE INDEX "Reservation_endedAt_idx" ON "Reservation"("endedAt");

-- AddForeignKey
ALTER TABLE "StorageUse" ADD CONSTRAINT "StorageUse_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "User" ADD CONSTRAINT "User_servesGroupId_fkey" FOREIGN KEY ("servesGroupId") REFERENCES "Group"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Token" ADD CONSTRAINT "Token_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Invitation" ADD CONSTRAINT "Invitation_groupId_fkey" FOREIGN KEY ("groupId") REFERENCES "Group"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Invitation" ADD CONSTRAINT "Invitation_createdById_fkey" FOREIGN KEY ("createdById") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PasswordReset" ADD CONSTRAINT "PasswordReset_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "GitSync" ADD CONSTRAINT "GitSync_volumeId_fkey" FOREIGN KEY ("volumeId") REFERENCES "Volume"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "GitFile" ADD CONSTRAINT "GitFile_volumeId_fkey" FOREIGN KEY ("volumeId") REFERENCES "GitSync"("volumeId") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Sample" ADD CONSTRAINT "Sample_workloadId_fkey" FOREIGN KEY ("workloadId") REFERENCES "Workload"("id") ON DELETE CASCADE ON UPDATE CASCADE;

