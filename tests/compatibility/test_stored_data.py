import json
import shutil

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext

from app.store import schema
from app.store.database import Database
from app.store.result_tables import metadata
from tests.compatibility.record import RELEASES
from tests.support.stack import STACKS, Stack, without_times


def cut_to(now, then):
    """Leave out the fields that were added since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: cut_to(now[key], then[key]) for key in now if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(cut_to, now, then))
    return now


def copy_to_postgres(path, engine):
    """Make the release's own schema, and fill it with the rows of its SQLite file."""
    config, theirs, ours = Config(), sa.MetaData(), sa.MetaData()
    config.set_main_option("script_location", str(RELEASES.parents[2] / "migrations"))
    with sa.create_engine(f"sqlite:///{path}").connect() as source, engine.begin() as target:
        config.attributes["connection"] = target
        command.upgrade(config, source.scalar(sa.text("SELECT * FROM alembic_version")))
        target.execute(sa.text("SET TIME ZONE 'UTC'"))
        theirs.reflect(source)
        ours.reflect(target)
        for table in ours.sorted_tables:
            rows = source.execute(theirs.tables[table.name].select()).mappings().all()
            for row in rows if table.name != "alembic_version" else []:
                target.execute(table.insert(), {k: v for k, v in row.items() if v is not None})
            if "serial" in table.c:
                sequence = sa.func.pg_get_serial_sequence(table.name, "serial")
                target.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.serial))))


@pytest.mark.parametrize("name", STACKS)
@pytest.mark.parametrize("release", sorted(RELEASES.glob("*")), ids=lambda path: path.name)
def test_what_a_release_stored_opens_whole_and_its_queued_jobs_run(
    release, name, request, tmp_path
):
    server = request.getfixturevalue("postgres") if name == "postgres" else None
    (tmp_path / "data").mkdir()
    path = shutil.copy(release / "seatplan.db", tmp_path / "data")
    with Stack(tmp_path, server, migrated=False) as stack:
        if server:
            copy_to_postgres(path, stack.engine())
        api = stack.api("serve")
        for key in release.glob("key.txt"):
            api.headers["Authorization"] = f"Bearer {key.read_text().strip()}"
        answers = json.loads((release / "answers.json").read_text())
        for path, then in answers.items():
            now = api.rows(path) if path.endswith(".csv") else api.get(path).json()
            assert cut_to(now, then) == then
        jobs = api.get("/v1/jobs").json()["items"]
        half = sum(path.endswith("/result") for path in answers)
        assert len(jobs) == 2 * half >= 10
        for queued, finished in zip(jobs[:half], jobs[half:], strict=True):
            now, then = (without_times(api.result(job["id"])) for job in (queued, finished))
            assert comparable(cut_to(now, then)) == comparable(then)
            assert api.get(finished["links"]["report_xlsx"]).is_success


def comparable(document):
    """Round the figures, and blank the version of the result and of any of its points."""
    return json.loads(
        json.dumps(document),
        parse_float=lambda text: round(float(text), 6),
        object_hook=lambda fields: fields | {"version": ""},
    )


def test_the_migrations_make_the_tables_that_the_code_expects(stack):
    database = Database(stack.engine().url.render_as_string(hide_password=False))
    schema.migrate(database)
    with database.write() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        connection.execute(sa.text("UPDATE alembic_version SET version_num = 'future'"))
    with pytest.raises(schema.WrongSchema, match="later version"):
        schema.migrate(database)
    database.engine.dispose()
