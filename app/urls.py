"""The URLs of the database and the broker. Their libraries' complaints would quote a password."""

import re
from urllib.parse import parse_qsl, urlencode, urlsplit

_MALFORMED = "is not a valid URL. In a password, write @ as %40 and / as %2F"


def checked_database(url: str) -> str:
    scheme, _, rest = url.partition("://")
    if scheme == "sqlite" and rest.strip("/") not in ("", ":memory:"):
        return url
    if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise ValueError("must start with postgresql:// or sqlite:///, and name a database")
    place = re.sub(r"^[^:/]*(:[^@]*)?@", "", rest)  # where SQLAlchemy ends the user and password
    if not re.fullmatch(r"(\[[^/?]+\]|[^/:?@]*)(:\d+)?([/?].*)?", place):
        raise ValueError(_MALFORMED)
    return f"postgresql+psycopg://{rest}"


def checked_broker(url: str) -> str:
    if url.startswith("sqla+sqlite:///"):
        return url
    if not url.startswith(("redis://", "rediss://")):
        raise ValueError("must start with redis://, rediss:// or sqla+sqlite:///")
    try:
        _ = urlsplit(url).port
    except ValueError:
        raise ValueError(_MALFORMED) from None
    return _verifying(url) if url.startswith("rediss://") else url


def _verifying(url: str) -> str:
    """Celery trusts any certificate unless it is told otherwise, in exactly these words."""
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    demand = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if demand not in ("required", "optional", "none"):
        raise ValueError("has an ssl_cert_reqs that is not required, optional or none")
    options["ssl_cert_reqs"] = demand
    options.setdefault("ssl_check_hostname", "false" if demand == "none" else "true")
    return f"{address}?{urlencode(options)}"
