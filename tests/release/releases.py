"""The folders of the releases, and their lists."""

from pathlib import Path

import pytest
import yaml

FOLDER = Path(__file__).parent


def each(topic):
    """Run a test on each entry of every release's TOPIC.yml."""
    cases = [
        pytest.param(path.parent, name, entry, id=f"{path.parent.name}-{name}")
        for path in sorted(FOLDER.glob(f"*/{topic}.yml"))
        for name, entry in yaml.safe_load(path.read_text()).items()
    ]
    assert cases, f"no release lists {topic}"
    return pytest.mark.parametrize(("release", "name", "entry"), cases)
