"""Everything that an operator can set, read from SEATPLAN_* variables."""

import contextlib
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app import urls
from solver.runtime.container import memory_limit

PREFIX = "SEATPLAN_"
MEGABYTE = 2**20
USUAL_MEMORY_MB = 16_384
_READ_ELSEWHERE = {"URL", "API_KEY", "CACHE_DIR"}
_SECRETS = ("database_url", "broker_url", "api_keys")
# What Kubernetes sets in every pod, for each Service whose name starts with "seatplan".
_LINK_NAME = re.compile(r".*_(SERVICE_(HOST|PORT(_\w+)?)|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)")
_LINK_VALUE = re.compile(r"(tcp|udp|sctp)://.*")


def _container_mb() -> float | None:
    """What a job may take of the container's memory. The rest is for the processes beside it."""
    limit = memory_limit()
    return limit and limit * 0.8 // MEGABYTE


class Limits(BaseModel):
    max_upload_mb: float = Field(512, gt=0)
    max_unpacked_mb: float = Field(2048, gt=0)
    max_nesting: int = Field(16, ge=8, le=200)
    max_students: int = Field(2_000_000, ge=1, le=100_000_000)
    max_schools: int = Field(500_000, ge=1)
    max_options: int = Field(30_000_000, ge=1, le=100_000_000)
    max_budget_units: int = Field(10_000_000, ge=1)
    max_scenarios: int = Field(10_000, ge=1)
    max_evaluation_scenarios: int = Field(100_000, ge=1)
    max_time_limit: float = Field(86_400, gt=0)
    max_plans: int = Field(100, ge=1)
    max_result_rows: int = Field(600_000, ge=1)
    max_memory_mb: float = Field(USUAL_MEMORY_MB, gt=0)
    max_queued_jobs: int = Field(1000, ge=1)

    @property
    def max_model_size(self) -> int:
        """Nonzeros. HiGHS takes some 800 bytes for each once it presolves and branches."""
        return int(self.max_memory_mb * MEGABYTE / 800)

    @property
    def most_bytes_here(self) -> float:
        """For a helper of this process, whose container may be smaller than the workers'."""
        return min(self.max_memory_mb, _container_mb() or self.max_memory_mb) * MEGABYTE

    def describe(self, name: str) -> str:
        return f"the limit of {getattr(self, name):,.10g} ({PREFIX}{name.upper()})"


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=1, le=65535)
    root_path: str = ""
    trust_proxy: bool = False
    data_dir: Path = Path("seatplan-data")
    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    api_keys: Annotated[list[str], NoDecode] = Field([], repr=False)
    threads: int | None = Field(None, ge=1, le=1024)
    max_memory_mb: float = Field(default_factory=lambda: _container_mb() or USUAL_MEMORY_MB, gt=0)
    lease_seconds: float = Field(30, ge=1)
    overrun_seconds: float = Field(7200, gt=0)
    retention_days: float | None = Field(None, gt=0, le=36_500)
    heartbeat_file: Path | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, given: dict[str, Any]) -> dict[str, Any]:
        if _LINK_VALUE.fullmatch(str(given.get("port"))):
            del given["port"]
        for name in _SECRETS:
            variable = PREFIX + name.upper()
            if path := os.environ.get(f"{variable}_FILE"):
                if name in given:
                    raise ValueError(f"Set {variable} or {variable}_FILE, not both")
                given[name] = _secret_in(Path(path), f"{variable}_FILE")
        return given

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        """Return "" or "/like/this"."""
        steps = [step for step in path.split("/") if step]
        if not all(re.fullmatch(r"[A-Za-z0-9._~-]+", step) and step.strip(".") for step in steps):
            raise ValueError("must be a path such as /seatplan, of letters, digits and . _ ~ -")
        return "".join(f"/{step}" for step in steps)

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split(cls, keys: object) -> object:
        if not isinstance(keys, str):
            return keys
        if not (found := [key.strip() for key in re.split("[,\n]", keys) if key.strip()]):
            raise ValueError("is set but holds no key")
        return found

    @field_validator("database_url")
    @classmethod
    def _supported_database(cls, url: str | None) -> str | None:
        return url and urls.checked_database(url)

    @field_validator("broker_url")
    @classmethod
    def _supported_broker(cls, url: str | None) -> str | None:
        return url and urls.checked_broker(url)

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self._in_data_dir('seatplan.db')}"

    @property
    def sqlite_file(self) -> Path | None:
        """Where the database is, or would be. Asking creates nothing."""
        if self.database_url is None:
            return self.data_dir / "seatplan.db"
        scheme, _, rest = self.database_url.partition(":///")
        return Path(rest.partition("?")[0]) if scheme == "sqlite" else None

    @property
    def broker(self) -> str:
        return self.broker_url or f"sqla+sqlite:///{self._in_data_dir('broker.db')}"

    @property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})

    def _in_data_dir(self, name: str) -> Path:
        self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = self.data_dir.resolve() / name
        with contextlib.suppress(FileExistsError):  # SQLite itself would let everyone read it
            path.touch(mode=0o600, exist_ok=False)
        return path


def _secret_in(path: Path, variable: str) -> str:
    """The path is not repeated, since it may be the secret itself, put in the wrong variable."""
    try:
        secret = path.read_text(encoding="utf-8-sig").strip()
    except OSError as error:
        raise ValueError(f"{variable}: its file cannot be read ({error.strerror})") from None
    except UnicodeError:
        raise ValueError(f"{variable}: its file is not UTF-8 text") from None
    if not secret:
        raise ValueError(f"{variable}: its file is empty")
    return secret


def unknown_variables() -> list[str]:
    names = [*Settings.model_fields, *(f"{name}_file" for name in _SECRETS), *_READ_ELSEWHERE]
    known = {PREFIX + name.upper() for name in names}
    return sorted(
        name
        for name, value in os.environ.items()
        if name.startswith(PREFIX) and name not in known
        if not _LINK_NAME.fullmatch(name) and not _LINK_VALUE.fullmatch(value)
    )
