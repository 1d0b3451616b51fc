import heapq
import random

import numpy as np
import pytest

from eventsim.spikes.queue import Phase, make_queue, pop_earliest, push, schedule

TARGETS = 40


@pytest.mark.parametrize("ticks", [1, 31, 32, 33, 200, 4096])
@pytest.mark.parametrize("seed", range(5))
def test_pops_in_the_order_of_a_heap(ticks, seed):
    randomizer, queue, heap = random.Random(seed), make_queue(ticks, TARGETS), []

    def schedule_some(earliest, count):
        events = {
            (randomizer.randrange(earliest, ticks), randomizer.randrange(TARGETS))
            for _ in range(count)
        }
        events = [event for event in events if (event[0], 0, event[1]) not in heap]
        schedule(queue, np.array(events, np.uint16))
        for tick, target in events:
            heapq.heappush(heap, (tick, Phase.INTEGRATE, target))

    for _ in range(2):  # A drained queue is as good as new.
        schedule_some(0, 60)
        now = 0
        while heap:
            now, phase, targets = pop_earliest(queue, now)
            assert len(targets)
            assert [heapq.heappop(heap) for _ in targets] == [
                (now, phase, t) for t in sorted(targets)
            ]
            assert not heap or heap[0][:2] > (now, phase)
            for later in list(Phase)[phase + 1 :]:
                target, wanted = randomizer.randrange(TARGETS), randomizer.random() < 0.3
                push(queue, later, target, wanted)
                if wanted:
                    heapq.heappush(heap, (now, later, target))
            if now + 1 < ticks and randomizer.random() < 0.1:
                schedule_some(now + 1, 2)
        assert pop_earliest(queue, now)[0] == queue.end


def test_an_unwanted_push_fits_beside_a_full_bucket():
    queue = make_queue(1, TARGETS)
    for target in range(TARGETS):
        push(queue, Phase.FIRE, target, True)
    push(queue, Phase.FIRE, 7, False)
    assert pop_earliest(queue, 0)[2].tolist() == list(range(TARGETS))
