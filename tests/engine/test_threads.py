import scipy.linalg  # noqa: F401
from threadpoolctl import threadpool_info, threadpool_limits

from orsaflow.engine.stage import Stage

from engine_cases import run_small, small_dag


def threads(_=None):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_a_stage_and_its_chunks_have_one_thread_and_the_caller_gets_its_own_back(tmp_path):
    seen = []
    with threadpool_limits(2):
        run_small(
            tmp_path, 0.5, dag=small_dag(Stage("t", "", lambda ctx: seen.extend([*ctx.map(threads, [0]), threads()])))
        )
        assert (seen, threads()) == ([{1}, {1}], {2})
