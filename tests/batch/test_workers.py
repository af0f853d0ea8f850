import os
from multiprocessing import active_children
from multiprocessing.connection import Connection

import pytest

from upi_gen.batch.workers import WorkerError, in_order


def die_halfway_through_the_result(batch):
    def send_half(connection, data):
        os.write(connection.fileno(), data[: len(data) // 2])
        os._exit(1)

    Connection._send = send_half
    return b"x" * 1000


@pytest.mark.skipif(os.name != "posix", reason="other systems send a result whole")
def test_a_worker_that_dies_while_it_sends_is_an_error_and_not_a_wait_for_ever():
    before = active_children()
    with pytest.raises(WorkerError):
        list(in_order(die_halfway_through_the_result, range(3), jobs=2))
    assert active_children() == before
