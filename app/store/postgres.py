"""Timeouts that keep a frozen server or a frozen peer from blocking everyone."""

from typing import Any

import psycopg
import sqlalchemy as sa


def configure(engine: sa.Engine, patience: float) -> None:
    class Impatient(psycopg.Connection[Any]):
        """TCP's own timeouts miss a server whose machine still answers."""

        def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
            try:
                return super().wait(gen, interval, timeout or patience + 1)
            except psycopg.errors._WaitTimeout:
                self.pgconn.finish()
                raise psycopg.OperationalError("The database does not answer") from None

    def connect(dialect: Any, record: Any, arguments: Any, parameters: Any) -> Impatient:
        connection = Impatient.connect(*arguments, **parameters)
        connection.execute(
            "SELECT set_config('lock_timeout', %s, false),"
            " set_config('idle_in_transaction_session_timeout', '15s', false)",
            [f"{patience:.0f}s"],
        )
        connection.commit()
        return connection

    sa.event.listen(engine, "do_connect", connect)
