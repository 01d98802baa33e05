"""The proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY give an address.

aiohttp's `trust_env` would also send passwords from ~/.netrc, and looks both up in a thread for every request.
"""

from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass


def proxy_for(url: str) -> str | None:
    parts = urlsplit(url)
    proxy = None if proxy_bypass(parts.netloc) else getproxies().get(parts.scheme)
    return f"http://{proxy}" if proxy and "://" not in proxy else proxy
