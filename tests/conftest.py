import itertools

import pytest

pytest.register_assert_rewrite("random_scenarios", "support")

from support import Results, llnsim  # noqa: E402


@pytest.fixture
def simulate(tmp_path):
    """Runs a scenario, given as text or as a path, with `--set` changes and further flags."""
    numbers = itertools.count()

    def run(scenario, *changes, flags=()):
        folder = tmp_path / f"out-{next(numbers)}"
        if isinstance(scenario, str):
            folder.with_suffix(".toml").write_text(scenario)
            scenario = folder.with_suffix(".toml")
        sets = [word for change in changes for word in ("--set", change)]
        return Results(folder, llnsim("run", scenario, "--out", folder, *sets, *flags))

    return run
