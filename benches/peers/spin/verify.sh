#!/bin/sh
# verify.sh FOLDER MANAGERS: generates and compiles a verifier in FOLDER, runs it, and prints its counts as JSON.
set -e
cp "$(dirname "$0")/commit.pml" "$1"
cd "$1"
spin -DMANAGERS="$2" -a commit.pml >&2
gcc -O2 -DSAFETY -w -o pan pan.c
./pan -n > pan.out
awk '/errors:/ { errors = $NF } /states, stored/ { states = $1 } END { printf "{\"errors\": %d, \"states\": %d}\n", errors, states }' pan.out
