#!/bin/sh
# The installed command, which knows where the configuration is.
export SOILBENCH_CONFIG="${SOILBENCH_CONFIG:-/etc/soilbench/bench.toml}"
exec /opt/soilbench/current/bin/soilbench "$@"
