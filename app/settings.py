"""Everything that an operator can set, read from SEATPLAN_* variables."""

import contextlib
import os
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

PREFIX = "SEATPLAN_"
MEGABYTE = 2**20
_READ_ELSEWHERE = {"URL", "API_KEY", "CACHE_DIR"}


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
    max_memory_mb: float = Field(16_384, gt=0)
    max_queued_jobs: int = Field(1000, ge=1)

    @property
    def max_model_size(self) -> int:
        """Nonzeros. HiGHS takes some 800 bytes for each once it presolves and branches."""
        return int(self.max_memory_mb * MEGABYTE / 800)

    def describe(self, name: str) -> str:
        return f"the limit of {getattr(self, name):,.10g} ({PREFIX}{name.upper()})"


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, allow_inf_nan=False)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=1, le=65535)
    data_dir: Path = Path("seatplan-data")
    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    api_keys: Annotated[list[str], NoDecode] = Field([], repr=False)
    threads: int | None = Field(None, ge=1, le=1024)
    lease_seconds: float = Field(30, ge=1)
    overrun_seconds: float = Field(7200, gt=0)
    retention_days: float | None = Field(None, gt=0, le=36_500)
    heartbeat_file: Path | None = None
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split(cls, keys: object) -> object:
        if not isinstance(keys, str):
            return keys
        if not (found := [key.strip() for key in keys.split(",") if key.strip()]):
            raise ValueError("is set but holds no key")
        return found

    @field_validator("database_url")
    @classmethod
    def _supported_database(cls, url: str | None) -> str | None:
        scheme, _, rest = (url or "").partition("://")
        if scheme in ("postgres", "postgresql", "postgresql+psycopg"):
            return f"postgresql+psycopg://{rest}"
        if url is None or (scheme == "sqlite" and rest.strip("/") not in ("", ":memory:")):
            return url
        raise ValueError("must start with postgresql:// or sqlite:///, and name a database")

    @field_validator("broker_url")
    @classmethod
    def _supported_broker(cls, url: str | None) -> str | None:
        if url is None or url.startswith(("redis://", "rediss://", "sqla+sqlite:///")):
            return url
        raise ValueError("must start with redis://, rediss:// or sqla+sqlite:///")

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self._in_data_dir('seatplan.db')}"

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


def unknown_variables() -> list[str]:
    known = {name.upper() for name in Settings.model_fields} | _READ_ELSEWHERE
    ours = (name for name in os.environ if name.startswith(PREFIX))
    return sorted(name for name in ours if name.removeprefix(PREFIX) not in known)
