"""Independent tasks on this computer's cores, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

from eventsim.errors import EventsimError
from eventsim.installation import install_extra
from eventsim.progress import Progress

Task = TypeVar("Task")
Result = TypeVar("Result")
_CONNECT_TIMEOUT_S = 10
_FIRST_WORKER_TIMEOUT_S = 60


@dataclass(frozen=True)
class Workers:
    #: Cores to use; None for all.
    jobs: int | None = None
    #: The address of a Dask scheduler, whose workers then take the tasks.
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise EventsimError(f"--jobs is {self.jobs}. Give 1 or more, or leave it out for all.")

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Sequence[Task],
        doing: str,
        progress: Progress,
    ) -> list[Result]:
        """Results in the order of the tasks. The first failure ends the work."""
        results = {}
        progress(doing, 0, len(tasks))
        with closing(self.as_finished(function, tasks)) as finished:
            for index, outcome in finished:
                if isinstance(outcome, Exception):
                    raise outcome
                results[index] = outcome
                progress(doing, len(results), len(tasks))
        return [results[index] for index in range(len(tasks))]

    def as_finished(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Generator[tuple[int, Result | Exception], None, None]:
        """Each task's index, with its result or what it raised."""
        if self.scheduler is not None:
            yield from _on_cluster(function, tasks, self.scheduler)
        elif self.jobs == 1:
            yield from (_attempt(function, *numbered) for numbered in enumerate(tasks))
        else:
            yield from _on_cores(function, tasks, self.jobs)


def _attempt(
    function: Callable[[Task], Result], index: int, task: Task
) -> tuple[int, Result | Exception]:
    try:
        return index, function(task)
    except Exception as error:
        return index, error


def _on_cores(
    function: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None
) -> Iterator[tuple[int, Result | Exception]]:
    import warnings

    from joblib import Parallel, cpu_count, delayed

    # Kernels release the GIL, and threads need not each spend a second importing Numba.
    threads = max(min(jobs or cpu_count(), len(tasks)), 1)
    parallel = Parallel(threads, backend="threading", return_as="generator_unordered")
    outcomes = parallel(delayed(_attempt)(function, *numbered) for numbered in enumerate(tasks))
    try:
        for outcome in outcomes:  # noqa: UP028 (`yield from` would close it outside the filter)
            yield outcome
    finally:
        with warnings.catch_warnings(action="ignore"):  # That unfinished tasks were cancelled.
            outcomes.close()


def _on_cluster(
    function: Callable[[Task], Result], tasks: Sequence[Task], address: str
) -> Iterator[tuple[int, Result | Exception]]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError as error:
        raise EventsimError(f"--scheduler needs Dask. {install_extra('cluster')}") from error
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise EventsimError(
            f"No Dask scheduler answers at {address}. Check the address, as in tcp://host:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_TIMEOUT_S)
        except TimeoutError as error:
            raise EventsimError(
                f"The scheduler at {address} has no worker. Start some with `dask worker`."
            ) from error
        indices = {
            client.submit(_attempt, function, index, task, pure=False): index
            for index, task in enumerate(tasks)
        }
        for future in as_completed(indices, loop=client.loop):
            try:
                outcome = future.result()
            except KilledWorker:
                cause = "Every worker that took this task died. Give the workers more memory."
                outcome = indices[future], EventsimError(cause)
            except Exception as error:
                raise EventsimError(
                    f"The cluster at {address} failed ({type(error).__name__}). Check that it is "
                    "running, and that it has this version of eventsim."
                ) from error
            yield outcome
