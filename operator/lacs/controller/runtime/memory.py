"""Gives freed memory back to the system. By itself glibc keeps all that lies below a block which is still in use."""

import asyncio
import ctypes
from asyncio.sslproto import SSLProtocol

TRIM_SECONDS = 10.0
TLS_RECORD_BYTES = 2**14


def shrink_tls_buffers() -> None:
    """asyncio gives each connection 256 KiB, and there is a watch for every 100 jobs."""
    SSLProtocol.max_size = 2 * TLS_RECORD_BYTES


async def trim_memory_forever() -> None:
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
    while trim:
        await asyncio.sleep(TRIM_SECONDS)
        trim(0)
