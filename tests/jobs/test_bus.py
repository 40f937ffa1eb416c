import asyncio

import pytest

from sisopt.runtime.bus import insist


def test_a_cancel_that_arrives_with_the_reply_is_not_lost():
    async def race():
        reply = asyncio.get_running_loop().create_future()
        request = asyncio.create_task(insist(lambda: asyncio.wait_for(reply, 60)))
        await asyncio.sleep(0)
        reply.set_result("answered")
        request.cancel()
        await request

    with pytest.raises(asyncio.CancelledError):
        asyncio.run(race())
