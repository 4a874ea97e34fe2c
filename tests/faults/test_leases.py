from app.store import claims
from tests.support.rows import add_job


def test_saving_rows_keeps_a_lease_that_would_have_run_out(database):
    with database.write() as connection:
        for job_id in ("saving", "silent"):
            add_job(connection, job_id)
        saving, silent = (claims.claim_next(connection, lease=-1) for _ in range(2))
        rows = {"lease": 600, "name": "assignments", "first": 0, "rows": [("s", "A", 1)]}
        assert claims.store_rows(connection, saving, **rows)
        assert list(iter(lambda: claims.expire_one(connection), None)) == ["silent"]
        assert not claims.store_rows(connection, silent, **rows)
