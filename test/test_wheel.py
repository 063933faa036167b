import shutil
import subprocess
import sys
import zipfile

from support import ROOT


def test_the_wheel_has_every_file_of_the_package_but_the_nodes(tmp_path):
    package = shutil.copytree(
        ROOT / "dronesched_ros", tmp_path / "dronesched_ros", ignore=lambda *_: ["__pycache__"]
    )
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    done = subprocess.run([sys.executable, "-c", build], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    files = {str(path.relative_to(tmp_path)) for path in package.rglob("*") if path.is_file()}
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if name.startswith("dronesched_ros/")}
    assert packed == {name for name in files if not name.startswith("dronesched_ros/nodes/")}
