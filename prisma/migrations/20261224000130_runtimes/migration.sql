-- CreateTable
CREATE TABLE "ServingRuntime" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "spec" JSONB NOT NULL,

    CONSTRAINT "ServingRuntime_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ServerEnvironment" (
    "workloadId" TEXT NOT NULL,
    "report" JSONB NOT NULL,

    CONSTRAINT "ServerEnvironment_pkey" PRIMARY KEY ("workloadId")
);

-- CreateIndex
CREATE UNIQUE INDEX "ServingRuntime_name_key" ON "ServingRuntime"("name");

-- AddForeignKey
ALTER TABLE "ServerEnvironment" ADD CONSTRAINT "ServerEnvironment_workloadId_fkey" FOREIGN KEY ("workloadId") REFERENCES "Workload"("id") ON DELETE CASCADE ON UPDATE CASCADE;
