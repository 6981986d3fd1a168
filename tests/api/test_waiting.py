import asyncio

from parsegrade.api.waiting import WaitingRoom


def in_a_room(act, *, seconds=30, finished=False):
    """What `act` returns, given a room and the chances of one request in it."""

    async def still_unfinished(job_ids):
        return set() if finished else job_ids

    async def run():
        room = WaitingRoom(still_unfinished)
        watch = asyncio.create_task(room.watch())
        async with asyncio.timeout(20):
            outcome = await act(room, room.chances("job", seconds))
        watch.cancel()
        return outcome

    return asyncio.run(run())


def test_an_announcement_that_comes_while_the_job_is_being_read_is_kept():
    async def act(room, looks):
        asyncio.get_running_loop().call_soon(room.announce, "job")
        await anext(looks)
        room.announce("job")
        return await anext(looks, "none left")

    assert in_a_room(act) is None


def test_the_poll_makes_up_for_a_lost_announcement():
    assert in_a_room(lambda _room, looks: anext(looks, "none left"), finished=True) is None


def test_another_jobs_announcement_leaves_only_the_last_look():
    async def act(room, looks):
        asyncio.get_running_loop().call_soon(room.announce, "other")
        return len([each async for each in looks])

    assert in_a_room(act, seconds=0.3) == 1
