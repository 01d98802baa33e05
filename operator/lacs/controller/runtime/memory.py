"""Gives freed memory back to the system. By itself glibc keeps all that lies below a block which is still in use."""

import asyncio
import ctypes

TRIM_SECONDS = 10.0


async def trim_memory_forever() -> None:
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
    while trim:
        await asyncio.sleep(TRIM_SECONDS)
        trim(0)
