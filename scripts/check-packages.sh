#!/usr/bin/env bash
# Installs the committed evtick outside the checkout in three ways, and has each make and test a starter project.
# The builds are unoptimised, to save time. Needs maturin.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
export CARGO_TARGET_DIR="$checkout/target"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

try() {
    (cd "$work/$1" && bin/evtick new demo > /dev/null && bin/evtick test demo > /dev/null)
    "$work/$1/bin/evtick" licences | cmp - "$checkout/THIRD-PARTY-NOTICES.txt"
    echo "installed from the $1: works"
}

rm -f target/package/*.crate
# Installing builds each of them below.
cargo package --quiet --locked --workspace --no-verify
maturin build --quiet --locked --manifest-path python/Cargo.toml --out "$work/wheels"
cd "$work"

# The unpacked crates stand in for a registry.
patches=()
for package in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar --touch -xzf "$package"
    folder=$(basename "$package" .crate)
    [ "${folder%-*}" = evtick ] || patches+=(--config "patch.crates-io.${folder%-*}.path='$work/$folder'")
done
# This points the package's lock file at them, and leaves all other versions as they are.
cargo update --quiet --workspace --manifest-path evtick-[0-9]*/Cargo.toml "${patches[@]}"
cargo install --quiet --debug --root packages --locked --path evtick-[0-9]* "${patches[@]}"
try packages

cargo install --quiet --debug --root repository --locked --git "file://$checkout" evtick
try repository

python3 -m venv wheel
wheel/bin/pip install --quiet --disable-pip-version-check wheels/*.whl
try wheel
wheel/bin/python -c "import evtick; assert evtick.load('lib:generator').run(3).end['internal'] == 3"
cmp wheel/lib/*/site-packages/evtick-*.dist-info/licenses/THIRD-PARTY-NOTICES.txt "$checkout/THIRD-PARTY-NOTICES.txt"
