#!/usr/bin/env bash
# Validates the examples, the library, the starter project and the benchmark's models against the schemas.
set -euo pipefail
cd "$(dirname "$0")/.."

validate() { xmllint --noout --nonet --quiet --schema "$@"; }

mapfile -t models < <(grep -rlE --include='*.xml' --include='*.scxml' 'urn:evtick:1|07/scxml' \
    examples models/library src/commands/new benches/models)
validate schemas/evtick.xsd "${models[@]}"

crossing=examples/formal/crossing
validate schemas/xml-devs/atomic.xsd $crossing/{light,pedestrian1,pedestrian2}.xml
validate schemas/xml-devs/init.xsd $crossing/init.xml
validate schemas/xml-devs/coupled.xsd $crossing/model.xml

if validate schemas/evtick.xsd - 2> /dev/null <<< '<coupled xmlns="urn:evtick:1"><prat name="a"/></coupled>'; then
    echo "the schema lets a misspelt element through" >&2
    exit 1
fi
echo "${#models[@]} models and the XML-DEVS crossing are valid"
