-- The router's table and open subscriptions depend on these rows. Triggers announce every change to them, so that
-- no code path can forget to, and leave a revoked token working.
CREATE FUNCTION announce_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_notify('slipway_events', json_build_object('kind', TG_ARGV[0])::text);
  RETURN NULL;
END;
$$;

CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE OF "hash", "expiresAt", "userId" ON "Token"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ACCESS');
CREATE TRIGGER announce AFTER DELETE OR UPDATE ON "User"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ACCESS');
CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON "Membership"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ACCESS');
CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON "Project"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ACCESS');

CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON "Deployment"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ROUTES');
CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON "Replica"
  FOR EACH ROW EXECUTE FUNCTION announce_change('ROUTES');
