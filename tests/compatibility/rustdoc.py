"""Has rustdoc describe the crates as JSON, against the dependencies that the tests have built."""

import json
import os
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = Any

# `cargo doc` would go through all the crates again first. After `cargo test --workspace`, this builds nothing.
BUILD = ("test", "--no-run", "--workspace", "--test", "replay")


@dataclass(frozen=True)
class Workspace:
    features: dict[str, dict[str, list[str]]]
    """Each package's table `[features]`."""
    whole: dict[str, Json]
    """Each crate with all its features."""
    bare: dict[str, Json]
    """Each crate with none."""


def _cargo(root: Path, *arguments: str) -> list[Json]:
    printed = subprocess.run(["cargo", *arguments], cwd=root, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [json.loads(line) for line in printed.splitlines()]


def describe_crate(package: Json, features: Sequence[str], libraries: dict[str, Path]) -> Json:
    (target,) = (target for target in package["targets"] if "lib" in target["kind"])
    command = ["rustdoc", target["src_path"], "--crate-name", target["name"], "--edition", target["edition"]]
    command += ["-Zunstable-options", "--output-format=json", "--document-hidden-items", "--cap-lints=allow", "-o-"]
    command += [f"--cfg=feature={json.dumps(feature)}" for feature in features]
    command += [f"-Ldependency={folder}" for folder in {file.parent for file in libraries.values()}]
    command += [f"--extern={name}={file}" for name, file in libraries.items()]
    folder = Path(package["manifest_path"]).parent
    variables = {"CARGO_PKG_VERSION": package["version"], "CARGO_MANIFEST_DIR": str(folder)}
    variables |= {"CARGO_PKG_NAME": package["name"], "CARGO_PKG_DESCRIPTION": package["description"] or ""}
    # The JSON is not a stable output, and this lets a stable toolchain write it.
    variables["RUSTC_BOOTSTRAP"] = "1"
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def describe(root: Path, build: Sequence[str] = BUILD) -> Workspace:
    built = {
        message["package_id"]: Path(message["filenames"][0])
        for message in _cargo(root, *build, "--quiet", "--message-format=json-render-diagnostics")
        if message["reason"] == "compiler-artifact" and {"lib", "rlib", "proc-macro"} & {*message["target"]["kind"]}
    }
    (metadata,) = _cargo(root, "metadata", "--format-version=1", "--filter-platform=host-tuple")
    dependencies = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    packages = [it for it in metadata["packages"] if it["id"] in metadata["workspace_members"] and it["publish"] != []]

    def whole_and_bare(package: Json) -> tuple[Json, Json]:
        libraries = {it["name"]: built[it["pkg"]] for it in dependencies[package["id"]] if it["pkg"] in built}
        whole = describe_crate(package, list(package["features"]), libraries)
        return whole, describe_crate(package, [], libraries) if package["features"] else whole

    with ThreadPoolExecutor(int(os.environ.get("CARGO_BUILD_JOBS", min(os.cpu_count() or 1, 4)))) as pool:
        wholes, bares = zip(*pool.map(whole_and_bare, packages), strict=True)
    names = [package["name"].replace("-", "_") for package in packages]
    features = {package["name"]: package["features"] for package in packages}
    return Workspace(features, dict(zip(names, wholes, strict=True)), dict(zip(names, bares, strict=True)))
