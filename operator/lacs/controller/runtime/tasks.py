"""Runs asyncio tasks side by side."""

import asyncio


async def first_of(*tasks: asyncio.Task[object]) -> None:
    """Waits for one task to end, stops the others, and raises its error if it had one."""
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
    for task in done:
        task.result()
