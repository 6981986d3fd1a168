"""Which workers are alive."""

import secrets
import socket
from collections.abc import Collection

from sqlalchemy import Connection, delete, select

from parsegrade.store.database import clock, upsert
from parsegrade.store.tables import workers


def new_worker_id() -> str:
    return f"{socket.gethostname()}/{secrets.token_hex(4)}"


def beat(connection: Connection, worker_id: str, models: Collection[str], seconds: float) -> None:
    """Vouch for a worker for the next `seconds`."""
    alive = {"alive_until": clock(connection) + seconds}
    statement = upsert(connection, workers).values(id=worker_id, models=list(models), **alive)
    connection.execute(statement.on_conflict_do_update(index_elements=["id"], set_=alive))


def retire(connection: Connection, worker_id: str) -> None:
    connection.execute(delete(workers).where(workers.c.id == worker_id))


def forget_dead(connection: Connection) -> None:
    dead = select(workers.c.id).where(workers.c.alive_until < clock(connection))
    connection.execute(
        delete(workers).where(workers.c.id.in_(dead.with_for_update(skip_locked=True)))
    )


def has_live_worker_here(connection: Connection) -> bool:
    here = workers.c.id.startswith(f"{socket.gethostname()}/", autoescape=True)
    query = select(workers.c.id).where(here, workers.c.alive_until > clock(connection))
    return connection.execute(query).first() is not None


def live_workers(connection: Connection) -> list[list[str]]:
    """The models of each live worker."""
    query = select(workers.c.models).where(workers.c.alive_until > clock(connection))
    return list(connection.scalars(query))
