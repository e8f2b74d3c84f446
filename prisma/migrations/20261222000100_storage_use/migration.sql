-- Every upload checks its group's storage quota, so the sum is kept instead of being taken each time.
CREATE FUNCTION count_added_blobs() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO "StorageUse" AS held SELECT "projectId", sum(size) FROM added GROUP BY 1
  ON CONFLICT ("projectId") DO UPDATE SET bytes = held.bytes + excluded.bytes;
  RETURN NULL;
END;
$$;

CREATE FUNCTION count_removed_blobs() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE "StorageUse" SET bytes = bytes - gone.size
  FROM (SELECT "projectId", sum(size) AS size FROM removed GROUP BY 1) AS gone
  WHERE "StorageUse"."projectId" = gone."projectId";
  RETURN NULL;
END;
$$;

CREATE TRIGGER count_added AFTER INSERT ON "Blob" REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION count_added_blobs();
CREATE TRIGGER count_removed AFTER DELETE ON "Blob" REFERENCING OLD TABLE AS removed
  FOR EACH STATEMENT EXECUTE FUNCTION count_removed_blobs();

INSERT INTO "StorageUse" SELECT "projectId", sum(size) FROM "Blob" GROUP BY 1;

-- Records of use from before they named their attempt.
UPDATE "Reservation" r SET "attemptId" = a.id
FROM "Attempt" a WHERE a."workloadId" = r."workloadId" AND a."admittedAt" = r."startedAt";
