import threading

import pytest

from gnuradio.voronoi.support.threads import in_threads
from helpers.processes import isolated


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_slices_cover_everything_once_and_in_order(threads):
    for count in (0, 1, 2, 7, 100):
        parts = in_threads(list(range(count)).__getitem__, count, 6, threads)
        assert [number for part in parts for number in part] == list(range(count))
        assert all(1 <= len(part) <= 6 for part in parts)


def test_threads_really_work_at_once_also_in_a_forked_child():
    def meet():
        barrier = threading.Barrier(3, timeout=60)
        assert sorted(in_threads(lambda _: barrier.wait(), 3, 1, 3)) == [0, 1, 2]

    meet()
    isolated(meet)()


def test_an_error_in_another_thread_reaches_the_caller():
    barrier, caller = threading.Barrier(2, timeout=60), threading.current_thread()

    def work(_):
        barrier.wait()
        if threading.current_thread() is not caller:
            raise ValueError("from afar")

    with pytest.raises(ValueError, match="from afar"):
        in_threads(work, 2, 1, 2)
