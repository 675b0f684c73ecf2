import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes as a file whose name tells nothing of its format."""

    def save(content, name="model"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
