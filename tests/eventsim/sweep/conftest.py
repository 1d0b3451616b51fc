import json

import pytest


@pytest.fixture
def sweep_file(tmp_path, database, pool_folder, quick_profile):
    def write(vary, extra="", base=quick_profile):
        places = {"data": database, "pool": pool_folder, "base": base}
        head = "".join(f"{key} = {json.dumps(str(path))}\n" for key, path in places.items())
        path = tmp_path / "grid.toml"
        path.write_text(f"{head}{extra}\n[vary]\n{vary}\n")
        return path

    return write
