"""The little of Prefect that the flows use. Only they import this, since Prefect takes seconds to start."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from keraunic.flows.prefect_defaults import apply_defaults
from keraunic.schemas.base.errors import InputError

apply_defaults()

from prefect import flow, task  # noqa: E402
from prefect.artifacts import create_markdown_artifact  # noqa: E402
from prefect.cache_policies import NO_CACHE  # noqa: E402

__all__ = ["flow", "leave_summary", "step"]

P = ParamSpec("P")
R = TypeVar("R")

RETRY_DELAYS_S: list[float] = [10, 60]


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """A full disk or a lost share may be back in a minute. Bad input will be just as bad."""
    return not isinstance(state.data, InputError)


def step(function: Callable[P, R]) -> Callable[P, R]:
    """A plain function as a Prefect task. Steps are retried, not whole flows: a second try of a night would find
    its bad file already set aside, and end as if all were well."""
    return task(
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_S),
        retry_delay_seconds=RETRY_DELAYS_S,
        retry_condition_fn=_may_pass,
    )(function)


def leave_summary(key: str, markdown: str) -> None:
    create_markdown_artifact(markdown, key=key)
