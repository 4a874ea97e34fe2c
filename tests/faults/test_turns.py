from app.store import claims
from tests.support.rows import add_job


def take(database, finishing=True):
    with database.write() as connection:
        claim = claims.claim_next(connection, lease=30)
        if claim and finishing:
            claims.finish_part(connection, claim, b"")
    return claim and claim.job_id


def test_one_worker_serves_the_keys_in_turn_and_each_keys_jobs_in_order(database):
    with database.write() as connection:
        add_job(connection, "a", "ana", stages=(3, 1))
        add_job(connection, "A", "ana")
        for job_id in "bB":
            add_job(connection, job_id, "ben")
        add_job(connection, "n", None, stages=(2,))
    assert "".join(iter(lambda: take(database), None)) == "abnaBnaaA"


def test_a_free_worker_goes_to_the_key_that_holds_the_fewest(database):
    with database.write() as connection:
        add_job(connection, "a", "ana", stages=(9,))
    held = [take(database, finishing=False) for _ in range(3)]
    with database.write() as connection:
        add_job(connection, "b", "ben", stages=(9,))
    held += [take(database, finishing=False) for _ in range(5)]
    assert "".join(held) == "aaabbbab"
