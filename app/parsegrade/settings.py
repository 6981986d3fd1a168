"""The service's settings: environment variables whose names start with `PARSEGRADE_`."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Literal, NamedTuple
from urllib.parse import quote, unquote, urlsplit

from pydantic import BeforeValidator, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from parsegrade.cores import all_cores
from parsegrade.errors import ParsegradeError
from parsegrade.formats.limits import MOST_BYTES, MOST_CANDIDATES, MOST_SENTENCES, Limits
from parsegrade.grading.catalogue import ENGLISH, canonical_name, find_bundle
from parsegrade.grading.manifest import Manifest


def _split_at_commas(value: object) -> object:
    if not isinstance(value, str):
        return value
    if not (items := [item.strip() for item in value.split(",") if item.strip()]):
        raise ValueError("must list at least one item, or be unset")
    return items


_COMMAS = BeforeValidator(_split_at_commas)


class BundleFolder(NamedTuple):
    folder: Path
    manifest: Manifest


class Settings(BaseSettings):
    """docs/reference/settings.md says what each one does."""

    model_config = SettingsConfigDict(
        env_prefix="PARSEGRADE_", env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    data_dir: Path = Path("parsegrade-data")
    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None
    retention_days: float | None = Field(default=None, gt=0, le=36_500)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65_535)
    root_path: str = ""
    api_keys: Annotated[list[SecretStr], NoDecode, _COMMAS] = []
    allow_unauthenticated: bool = False
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    bundles: Annotated[list[Path], NoDecode, _COMMAS] = []
    default_model: str | None = None
    counts: SecretStr | None = None
    count_cache: bool = True
    count_cache_seconds: int = Field(default=86_400, gt=0)

    max_body_bytes: int = Field(default=MOST_BYTES, gt=0)
    max_sentences: int = Field(default=MOST_SENTENCES, gt=0, le=10_000_000)
    max_candidates: int = Field(default=MOST_CANDIDATES, gt=0)
    max_words: int = Field(default=Limits.max_words, gt=0)
    max_depth: int = Field(default=Limits.max_depth, gt=0)
    max_work: int = Field(default=10_000, gt=0)
    max_queued_sentences: int = Field(default=1_000_000, gt=0)

    workers: int = Field(default_factory=lambda: min(all_cores(), 8), gt=0)
    batch_words: int = Field(default=1400, gt=0)
    batch_timeout_seconds: float = Field(default=300, gt=0)
    lease_seconds: float = Field(default=20, gt=0)
    max_attempts: int = Field(default=3, ge=2)

    @field_validator("database_url", "redis_url", "counts", mode="before")
    @classmethod
    def _strip(cls, url: object) -> object:
        """A secret that was made from a file ends with a line break."""
        return url.strip() or None if isinstance(url, str) else url

    @field_validator("port", mode="before")
    @classmethod
    def _ignore_service_link(cls, port: object) -> object:
        """Kubernetes sets PARSEGRADE_PORT=tcp://... in every pod if a Service has our name."""
        return cls.model_fields["port"].default if str(port).startswith("tcp://") else port

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", path, re.ASCII):
            raise ValueError("must be a path like /tools/parsegrade, in letters, digits and -._~")
        return path.removesuffix("/")

    @field_validator("database_url")
    @classmethod
    def _check_database(cls, url: SecretStr | None) -> SecretStr | None:
        schemes = ("postgresql://", "postgres://", "postgresql+psycopg://", "sqlite:///")
        if url and not url.get_secret_value().startswith(schemes):
            raise ValueError("must start with postgresql:// or sqlite:///")
        return url

    @field_validator("redis_url")
    @classmethod
    def _check_redis(cls, url: SecretStr | None) -> SecretStr | None:
        try:
            parts = urlsplit(url.get_secret_value()) if url else None
            valid = not parts or (parts.scheme in ("redis", "rediss") and parts.port != 0)
        except ValueError:  # its message may quote part of the password
            valid = False
        if not valid:
            raise ValueError("must be like redis://:password@host:6379/0, the password %-encoded")
        # Celery's users write CERT_REQUIRED where redis-py takes only "required".
        return url and SecretStr(
            re.sub(r"(?<=ssl_cert_reqs=)CERT_(\w+)", lambda m: m[1].lower(), url.get_secret_value())
        )

    @field_validator("log_level", mode="before")
    @classmethod
    def _fold_case(cls, level: str) -> str:
        return level.lower()

    @property
    def database(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return "sqlite:///" + quote(str(self.data_dir.absolute() / "parsegrade.sqlite"))

    @property
    def limits(self) -> Limits:
        return Limits(
            max_bytes=self.max_body_bytes,
            # A request that could never fit the queue must not be told to try again.
            max_sentences=min(self.max_sentences, self.max_queued_sentences),
            max_candidates=self.max_candidates,
            max_words=self.max_words,
            max_depth=self.max_depth,
        )

    @property
    def secrets(self) -> set[str]:
        """The keys, and the passwords in the URLs as written and as decoded."""
        found = {key.get_secret_value() for key in self.api_keys}
        for url in filter(None, (self.database_url, self.redis_url, self.counts)):
            text = url.get_secret_value().partition("://")[2]
            in_authority = text.rpartition("@")[0].partition(":")[2]
            passwords = [in_authority, *re.findall(r"password=([^&]*)", text)]
            found |= {*passwords, *map(unquote, passwords)}
        return found - {""}

    def read_bundles(self) -> dict[str, BundleFolder]:
        """Each bundle by its name, the default first. A damaged one is refused."""
        bundles: dict[str, BundleFolder] = {}
        for model in (ENGLISH, *self.bundles):
            _add_bundle(bundles, model, "PARSEGRADE_BUNDLES")
        wanted = self.default_model or next(iter(bundles))
        default = loaded_name(wanted, bundles) or _add_bundle(
            bundles, wanted, "PARSEGRADE_DEFAULT_MODEL"
        )
        return {default: bundles[default]} | bundles


def loaded_name(name: str, loaded: Collection[str]) -> str | None:
    """The one of `loaded` that `name` stands for. A user's own bundle may have any name."""
    return next((each for each in (name, canonical_name(name)) if each in loaded), None)


def _add_bundle(bundles: dict[str, BundleFolder], model: str | Path, variable: str) -> str:
    try:
        folder = find_bundle(model)
    except ParsegradeError as error:
        loaded = f"Loaded so far: {', '.join(bundles)}."
        raise ParsegradeError("bad-setting", f"{variable}: {error}. {loaded}") from None
    manifest = Manifest.read(folder)
    earlier = bundles.setdefault(manifest.name, BundleFolder(folder, manifest))
    if not earlier.folder.samefile(folder):
        raise ParsegradeError(
            "bad-setting",
            f"{variable}: {folder} is named '{manifest.name}', and so is {earlier.folder}. "
            "Change the name in its manifest.json.",
        )
    return manifest.name


def read_settings() -> Settings:
    """The environment's settings. A refusal never repeats a value, which might be a secret."""
    try:
        return Settings()
    except ValidationError as error:
        faults = (
            f"PARSEGRADE_{str(fault['loc'][0]).upper()}: "
            + fault["msg"].removeprefix("Value error, ")
            for fault in error.errors()
        )
        raise ParsegradeError("bad-setting", "; ".join(faults)) from None
