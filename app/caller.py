"""Who is acting, and what that lets them do to a job or an instance."""

from dataclasses import dataclass
from typing import get_args

from app.errors import refuse
from app.schemas.access import Permissions, Role

CONFIGURED = "env-"  # how the id of a key in SEATPLAN_API_KEYS begins
_ROLES = get_args(Role)


@dataclass(frozen=True)
class Caller:
    role: Role | None  # None if they are not let in
    key: str | None = None
    key_id: str | None = None
    address: str | None = None
    root_path: str = ""  # the prefix under which they see the service

    def has(self, role: Role) -> bool:
        return self.role is not None and _ROLES.index(self.role) >= _ROLES.index(role)

    def _owns(self, maker: str | None) -> bool:
        """What no key made belongs to the admins alone."""
        return self.has("admin") or (self.has("planner") and maker == self.key_id)

    def permissions(self, maker: str | None, uploader: str | None) -> Permissions:
        """Records need the upload too, or a match would hand any planner another's students."""
        change = self._owns(maker)
        return Permissions(change=change, records=change and self._owns(uploader))

    def must_own(self, maker: str | None, what: str) -> None:
        if not self._owns(maker):
            detail = f"Only the key that made this {what}, or an admin, may do that."
            raise refuse(403, detail, code="not_owner")

    def scoped(self, idempotency_key: str | None) -> str | None:
        """Keep each added key's Idempotency-Keys apart, by a mark that no header can hold.

        The keys of SEATPLAN_API_KEYS share theirs, so that a retry survives a change of key.
        """
        if idempotency_key is None or self.key_id is None or self.key_id.startswith(CONFIGURED):
            return idempotency_key
        return f"{self.key_id}\n{idempotency_key}"


SERVER = Caller("admin")  # a command on the server, or one of the service's own chores
