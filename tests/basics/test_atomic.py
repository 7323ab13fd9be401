import pytest

import jotrd
from tests.helpers.support import small


def test_a_read_only_file_is_never_replaced(refused, write, tmp_path):
    kept = write("kept.toml", "mine")
    kept.chmod(0o444)
    (tmp_path / "link.toml").symlink_to(kept)
    assert "kept.toml: cannot write: the file is read-only" in refused("draw", "-o", kept)
    with pytest.raises(jotrd.InputError, match="read-only"):
        jotrd.save(small(), "link.toml")
    assert (kept.read_text(), len(list(tmp_path.iterdir()))) == ("mine", 2)


def test_an_unexpanded_tilde_is_explained(refused):
    assert "`~` is an ordinary name" in refused("draw", "--output=~/group.toml")
